#pragma once

#include <array>
#include <span>

#include "common/blocks/convolution/response_loader.hpp"
#include "common/blocks/random.hpp"

namespace echoform {

/// Responses made of random reflections that decay exponentially. They come in time order, and their level is known
/// from the start, so that they can be played while they are made.
class RandomRoom : public ResponseSource {
 public:
  enum class Model { natural, classic };
  struct Shape {
    Model model;
    float decay_s;
    float damping;
    float low_cut_hz;
    float reflections_per_s;
    float randomness;
    int seed;
    bool operator==(const Shape&) const = default;
  };

  /// The natural model ends 81 dB down.
  static constexpr double length_per_decay = 1.35;

  /// The time in which this frequency falls by 60 dB. For the classic model, that of the share that is not random.
  [[nodiscard]] static double decay_at(const Shape& shape, double hz, double rate) noexcept;

  explicit RandomRoom(double rate) : rate_(rate) {}
  /// Takes effect at the next `restart`.
  void set(const Shape& shape) noexcept { wanted_ = shape; }

  [[nodiscard]] bool changed() const noexcept override { return wanted_ != shape_; }
  void restart() noexcept override;
  [[nodiscard]] int length() const noexcept override { return length_; }
  double next(int index, std::span<float> samples) noexcept override;

 private:
  static constexpr int damping_poles = 4;
  struct Path {
    Random random;
    int position = 0;
    /// The next reflection.
    double time_s = 0;
    float amplitude = 0;
    /// Natural: where its cell ends, and the energy that is left after it.
    double cell_end_s = 0;
    double energy_left = 1;
    /// Natural: how far interference has moved the energy in the speech band, and the two poles that measure it.
    double band_error = 0;
    std::array<double, 2> band_states{};
    /// Classic: how many are still to be drawn.
    int undrawn = 0;
    std::array<float, damping_poles> low_passes{};
    std::array<float, 2> low_cuts{};
  };

  [[nodiscard]] static double damping_pole(double nepers, double rate) noexcept;
  void draw_natural(Path& path) const noexcept;
  static void balance(Path& path, double gap_s) noexcept;
  void draw_classic(Path& path) const noexcept;
  void colour(Path& path, std::span<float> samples) const noexcept;
  [[nodiscard]] float classic_scale(int count) const noexcept;

  double rate_;
  Shape wanted_{}, shape_{};
  /// The time in which the amplitude falls by a factor of e.
  double spread_s_ = 1;
  int length_ = 0;
  float scale_ = 1;
  std::array<Path, max_channels> paths_;
};

}  // namespace echoform
