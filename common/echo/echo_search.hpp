#pragma once

#include <span>

#include "common/blocks/slicer.hpp"
#include "common/blocks/small_list.hpp"
#include "common/blocks/stepped_fft.hpp"

namespace echoform {

struct EchoCandidate {
  double delay;
  float gain;
};
using EchoCandidates = SmallList<EchoCandidate, 6>;

/// Proposes echoes from the cepstrum, where a copy of gain a is a spike of a / 2 whatever the source.
class EchoSearch : public Sliced {
 public:
  EchoSearch(Slicer& its_slicer, double rate, int max_samples);

  /// Strongest first. `signal` has `echo_reach` samples before it.
  Task<> find(std::span<const float> signal, EchoCandidates& found);

 private:
  Task<> decimate(std::span<const float> signal);
  Task<> take_cepstrum();
  /// The sharpest peak among these lags, if it stands well above its surroundings.
  void consider(int from, int to, EchoCandidates& found) const noexcept;

  double rate_;
  int decimation_;
  Buffer low_pass_, filtered_;
  SteppedFft fft_;
  /// The decimated signal, and then its cepstrum.
  Buffer samples_;
  Spectrum row_;
};

}  // namespace echoform
