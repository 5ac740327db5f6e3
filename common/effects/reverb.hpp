#pragma once

#include <array>

#include "common/blocks/convolution/random_room.hpp"
#include "common/blocks/convolution/spillover.hpp"
#include "common/blocks/mixing/mid_side.hpp"
#include "common/blocks/mixing/send.hpp"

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
  [[nodiscard]] double longest_gap_s() const noexcept;

 private:
  int channels_;
  Send send_;
  RandomRoom room_;
  Spillover convolution_;
  MidSide input_width_, output_width_;
  std::array<Scratch, max_channels> narrowed_{};
};

}  // namespace echoform
