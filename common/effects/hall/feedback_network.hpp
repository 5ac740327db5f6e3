#pragma once

#include <array>

#include "common/blocks/delay/wander.hpp"
#include "common/effects/hall/absorption.hpp"
#include "common/effects/hall/delay_bank.hpp"

namespace echoform::hall {

/// The time in which this frequency falls by 60 dB, from the filters that the network uses. Infinite in a freeze.
double decay_at(const Shape& shape, double hz, double rate) noexcept;

/// The late sound: sixteen delays that feed each other through an orthogonal matrix.
///
/// Modulation turns that matrix slowly, instead of moving the delays (Schlecht and Habets, "Time-varying feedback
/// matrices in feedback delay networks", 2015). So it loses no energy at any frequency, and does not bend the pitch.
class FeedbackNetwork {
 public:
  explicit FeedbackNetwork(double rate);

  void reset() noexcept;
  void configure(const Shape& shape, Change change) noexcept;
  /// Moves one path towards the size that was last configured. A freeze holds the size, as a crossfade loses energy.
  void resize(int path) noexcept;
  /// Call before every `max_frames` frames.
  void plan_modulation() noexcept;
  [[nodiscard]] int span(int frames) const noexcept { return std::min(frames, delays_.readable()); }

  /// Takes in each path's frames, and writes the two sides of the late sound to `out`, each up to a whole vector.
  void process(const EachPath<const float*>& in, std::array<Row, max_channels>& out, int frames) noexcept;

 private:
  static constexpr int pairs = paths / 2;

  void set_losses(Change change) noexcept;
  template <class Lanes>
  void spell_out_modulation(int frames) noexcept;

  double rate_;
  Shape shape_{};
  double mean_path_s_ = 0;
  DelayBank delays_;
  Absorption absorption_;
  Ramp modulation_;
  std::array<Wander, pairs> wanders_;
  std::array<Wander::Curve, pairs> curves_{};
  int frames_into_curves_ = 0;
  std::array<Row, pairs> half_tangents_{};
  EachPath<Row> fed_back_{};
};

}  // namespace echoform::hall
