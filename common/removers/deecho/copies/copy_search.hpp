#pragma once

#include <optional>
#include <span>

#include "common/blocks/fft/stepped_fft.hpp"
#include "common/blocks/slicer.hpp"
#include "common/blocks/small_list.hpp"
#include "common/spectral/decimator.hpp"

namespace echoform {

struct CopyCandidate {
  double delay;
  float gain;
};
using CopyCandidates = SmallList<CopyCandidate, 6>;

/// Proposes echoes from the cepstrum, where a copy of gain a is a spike of a / 2 whatever the source.
class CopySearch : public Sliced {
 public:
  CopySearch(Slicer& its_slicer, double rate, int max_samples);

  /// Strongest first. Reads a little before `signal`.
  Task<CopyCandidates> find(std::span<const float> signal);

 private:
  Task<> decimate(std::span<const float> signal);
  Task<> take_cepstrum();
  /// The highest spike among these lags, if it stands well above its surroundings.
  [[nodiscard]] std::optional<CopyCandidate> spike_in(int from, int to) const noexcept;
  /// The standard deviation of the cepstrum to either side of a lag.
  [[nodiscard]] float deviation_around(int lag) const noexcept;

  double rate_;
  int decimation_;
  Decimator decimator_;
  SteppedFft fft_;
  /// The decimated signal, and then its cepstrum.
  Buffer samples_;
  Spectrum row_;
};

}  // namespace echoform
