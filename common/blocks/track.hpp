#pragma once

#include <cstdint>
#include <functional>
#include <span>

namespace echoform {

/// Told the share of the work that is done. It may throw to stop the work.
using ProgressCallback = std::function<void(double)>;

/// Audio that can be read and written anywhere, though it need not fit in memory.
class Track {
 public:
  Track(double rate, int channels) : rate_(rate), channels_(channels) {}
  virtual ~Track() = default;
  Track(const Track&) = delete;
  Track& operator=(const Track&) = delete;

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] int channels() const { return channels_; }
  [[nodiscard]] virtual int64_t frames() const = 0;
  /// Frames outside the track read as silence.
  virtual void read(int channel, int64_t start, std::span<float> samples) const = 0;
  virtual void write(int channel, int64_t start, std::span<const float> samples) = 0;

 private:
  double rate_;
  int channels_;
};

}  // namespace echoform
