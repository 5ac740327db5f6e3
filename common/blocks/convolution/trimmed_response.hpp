#pragma once

#include <array>
#include <span>
#include <vector>

#include "common/blocks/convolution/response_loader.hpp"

namespace echoform {

/// What is done to a measured response, in the order of the fields. The defaults leave it as it is.
struct Trim {
  static constexpr float most_stretch = 2;

  float start_ms = 0;
  /// The share that is kept of what follows the start.
  float length = 1;
  /// The share of the kept part over which it fades to nothing.
  float fade_out = 0;
  /// Plays it this many times as long, like a slower tape.
  float stretch = 1;
  bool reverse = false;
  bool operator==(const Trim&) const = default;
};

/// The part of a response that a Trim keeps, in frames of the untrimmed one.
struct KeptPart {
  int first;
  int frames;
};
KeptPart kept_part(int frames, double rate, const Trim& trim) noexcept;

/// One channel of a response as the convolver plays it.
std::vector<float> trimmed(std::span<const float> samples, double rate, const Trim& trim);

/// A stored response, trimmed a piece at a time.
class TrimmedResponse : public ResponseSource {
 public:
  /// What its slowest setting needs to stay ahead of an engine; see Spillover.
  static constexpr double loading_credit = 200;

  /// The channels are equally long. Paths take them in turn.
  TrimmedResponse(std::vector<std::vector<float>> channels, double rate);

  /// Takes effect at the next `restart`.
  void set(const Trim& trim) noexcept {
    wanted_ = trim;
    wanted_length_ = length_with(trim);
  }
  [[nodiscard]] int length_with(const Trim& trim) const noexcept;
  [[nodiscard]] int wanted_length() const noexcept { return wanted_length_; }

  [[nodiscard]] bool changed() const noexcept override { return wanted_ != trim_; }
  void restart() noexcept override;
  [[nodiscard]] int length() const noexcept override { return length_; }
  double next(int path, std::span<float> samples) noexcept override;

 private:
  [[nodiscard]] int stored_frames() const noexcept { return static_cast<int>(channels_[0].size()); }
  [[nodiscard]] float interpolated(std::span<const float> stored, int frame) const noexcept;
  [[nodiscard]] float stretched(std::span<const float> stored, int frame) const noexcept;
  [[nodiscard]] float fade_at(int frame) const noexcept;

  std::vector<std::vector<float>> channels_;
  double rate_;
  /// One side of the interpolator's windowed sinc.
  std::vector<float> kernel_;
  Trim wanted_, trim_;
  int wanted_length_ = length_with(wanted_);
  int first_ = 0;
  int length_ = 0;
  std::array<int, size_t{max_channels} * max_channels> positions_{};
};

}  // namespace echoform
