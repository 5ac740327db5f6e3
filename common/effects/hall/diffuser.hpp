#pragma once

#include <array>

#include "common/effects/hall/delay_bank.hpp"

namespace echoform::hall {

/// The early reflections. Each side's input is read at eight delays, and three times mixed and delayed again, which
/// makes up to 4096 reflections. It has no feedback, so nothing in it rings.
class Diffuser {
 public:
  explicit Diffuser(double rate);

  void reset() noexcept;
  void configure(const Shape& shape, Change change) noexcept;
  /// Moves one path towards the size that was last configured.
  void resize(int path) noexcept;
  [[nodiscard]] int span(int frames) const noexcept;

  /// The paths' frames, until the next call. `frames` is at most `span(frames)`.
  EachPath<const float*> process(const std::array<const float*, max_channels>& in, int frames) noexcept;

 private:
  void set_gains(Change change) noexcept;
  EachPath<const float*> scatter(const EachPath<const float*>& in, DelayBank& bank, int frames) noexcept;

  Shape shape_{};
  double mean_path_s_ = 0;
  DelayBank taps_;
  std::array<DelayBank, 3> stages_;
  EachPath<Ramp> gains_;
  Ramp half_tangent_;
  Row tangents_{}, scales_{};
  EachPath<Row> tapped_{};
};

}  // namespace echoform::hall
