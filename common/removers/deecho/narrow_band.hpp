// Sound at about 16 kHz. It holds nearly all of a voice's power, and is much cheaper to study.
#pragma once

#include <cstdint>
#include <span>

#include "common/blocks/delay/delay_line.hpp"
#include "common/blocks/slicer.hpp"
#include "common/spectral/decimator.hpp"

namespace echoform {

/// The top eighth of the narrow band holds aliases. These are the bins under it.
inline int bins_without_aliases(int bins) noexcept { return bins * 7 / 8; }

struct NarrowBand {
  explicit NarrowBand(double its_full_rate);

  [[nodiscard]] Decimator decimator() const;
  /// Narrow samples in so many seconds.
  [[nodiscard]] int samples(double seconds) const noexcept { return static_cast<int>(seconds * rate); }
  /// Fills the start of `narrow`, and returns how many samples that took. Reads a little before `full`.
  [[nodiscard]] int decimate(std::span<const float> full, std::span<float> narrow) const;

  double full_rate;
  int decimation;
  double rate;
};

/// The last seconds of a live channel, in the narrow band.
class NarrowHistory : public Sliced {
 public:
  NarrowHistory(Slicer& its_slicer, const NarrowBand& band, double seconds);

  void reset() noexcept;
  void write(const float* full, int frames) noexcept;
  /// Narrow samples since the reset.
  [[nodiscard]] int64_t position() const noexcept { return position_; }
  /// Copies the samples that are the latest at the call.
  Task<> read_latest(std::span<float> samples);

 private:
  int decimation_;
  Decimator decimator_;
  DelayLine full_, narrow_;
  /// Frames since the last narrow sample.
  int phase_ = 0;
  int64_t position_ = 0;
};

}  // namespace echoform
