// One signal that was mixed in twice, a few milliseconds apart, and sounds hollow.
#pragma once

#include <optional>

#include "common/removers/deecho/copies/copy.hpp"
#include "common/removers/deecho/narrow_band.hpp"
#include "common/spectral/windowed_fft.hpp"

namespace echoform {

/// A voice's pitch and the nearest surfaces crowd the delays under this.
inline constexpr double shortest_doubling_s = 0.0023;

struct Doubling {
  double delay_s = 0;
  /// 0 if there is none.
  float gain = 0;

  [[nodiscard]] bool empty() const noexcept { return gain == 0; }
  [[nodiscard]] CopySet as_copies(double rate) const noexcept;
  [[nodiscard]] Echo described() const noexcept { return {delay_s, gain, EchoKind::doubling}; }
  bool operator==(const Doubling&) const = default;
};

/// So short a delay lies within one frame, where it fills no pause. But it leaves the same comb in every frame's
/// spectrum, while a voice's own harmonics move. So it is found and fitted on the mean of the log spectra.
class DoublingFitter : public Sliced {
 public:
  struct Verdict {
    /// False if there was too little sound to tell.
    bool heard = false;
    Doubling doubling;
    /// There is a comb, but it differs between the halves of the sound.
    bool changes = false;
  };

  DoublingFitter(Slicer& its_slicer, const NarrowBand& band, double longest_s);

  /// In the narrow band.
  [[nodiscard]] std::span<float> input() noexcept { return input_; }
  /// A `known` doubling is kept on less evidence, and through sound far under the level at which it was heard.
  Task<Verdict> fit(int samples, double least_sound_s, Doubling known);
  void reset() noexcept { known_level_ = 0; }

 private:
  Task<int> choose_frames(bool keep_level);
  [[nodiscard]] int loud_frames() const noexcept;
  Task<> take_ripple(const float* signal);
  void weigh_bins() noexcept;
  Task<double> strongest_delay();
  /// The gain of the copy that this comb in the ripple would mean, over a range of bins.
  [[nodiscard]] float comb_gain(const Buffer& ripple, double delay, int first_bin, int end_bin) const noexcept;
  [[nodiscard]] bool looks_doubled(double delay, float gain) const noexcept;
  Task<Doubling> refined(Doubling doubling);

  NarrowBand band_;
  WindowedFft fft_;
  RealFft fine_fft_;
  int hop_;
  int samples_ = 0;
  float level_ = 0, known_level_ = 0;
  Buffer input_, output_;
  Buffer sums_, cepstrum_;
  Spectrum spectrum_;
  /// By frame: its power, or 0 if it is left out.
  Buffer loud_;
  /// By bin: the mean log power's smooth part and the rest, how far the second half's differs from the first's, and
  /// the bin's weight.
  Buffer envelope_, ripple_, change_, weights_;
};

}  // namespace echoform
