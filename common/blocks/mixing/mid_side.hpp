#pragma once

#include <cmath>

#include "common/blocks/mixing/ramp.hpp"

namespace echoform {

/// Scales what two channels share and what tells them apart.
class MidSide {
 public:
  explicit MidSide(double rate) : mid_(rate), side_(rate) {}

  /// A width of 0 is mono, and 1 changes nothing.
  void set_width(float width, Change change) noexcept { set(1, width, change); }

  /// The same for unrelated channels, whose power it keeps.
  void set_width_at_equal_power(float width, Change change) noexcept {
    const float mid = std::sqrt(2 / (1 + width * width));
    set(mid, mid * width, change);
  }

  /// The outputs may be the inputs.
  void process(const Block& block) noexcept {
    const float* left = block.in[0];
    const float* right = block.in[1];
    float* new_left = block.out[0];
    float* new_right = block.out[1];
    if (left == new_left && mid_.rests_at(1) && side_.rests_at(1)) return;
    // Written so that gains of 1 give back the very same samples, as the shortcut above does.
    const auto step = [=](int i, float mid, float side) {
      const float own = (mid + side) / 2;
      const float other = (mid - side) / 2;
      const float mixed_left = own * left[i] + other * right[i];
      const float mixed_right = own * right[i] + other * left[i];
      new_left[i] = mixed_left;
      new_right[i] = mixed_right;
    };
    simd::dispatch([&](auto) { for_each_frame(block.frames, step, mid_, side_); });
    advance_all(block.frames, mid_, side_);
  }

  /// On the block's outputs.
  void process_in_place(const Block& block) noexcept {
    process({.in = {block.out[0], block.out[1]}, .out = block.out, .frames = block.frames});
  }

 private:
  void set(float mid, float side, Change change) noexcept {
    mid_.set(mid, change);
    side_.set(side, change);
  }

  Ramp mid_, side_;
};

}  // namespace echoform
