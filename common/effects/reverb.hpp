#pragma once

#include "common/convolution/random_room.hpp"
#include "common/convolution/send.hpp"

namespace echoform {

/// Convolution with a RandomRoom, which is made and remade a slice at a time as it plays.
class Reverb {
 public:
  static constexpr float max_decay_s = 12;
  struct Settings {
    RandomRoom::Shape shape;
    Send::Settings send;
    float width;
  };

  Reverb(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept { return send_.predelay_s() + 0.2; }

 private:
  void build(Change change) noexcept;
  void convolve(Block block) noexcept;

  int channels_;
  double credit_per_tick_;
  Send send_;
  ConvolutionEngine engine_;
  RandomRoom room_;
  RandomRoom::Shape wanted_{}, built_{};
  Ramp input_side_, output_mid_, output_side_;
  std::array<Scratch, max_channels> blended_{};
  Slicer slicer_;
  ResponseLoader loader_;
  Task<> loading_;
};

}  // namespace echoform
