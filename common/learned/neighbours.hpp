#pragma once

#include "common/learned/activations.hpp"
#include "common/learned/dense.hpp"

namespace echoform {

/// Compares each band with the two beside it, and adds what it finds to the band. All bands share the weights.
class Neighbours {
 public:
  Neighbours(Weights& weights, int band_width, int width, int bands)
      : band_width_(band_width),
        bands_(bands),
        compare_(weights, 3 * band_width, width),
        out_(weights, width, band_width),
        padded_((bands + 2) * band_width),
        found_(bands * width) {}

  void apply(std::span<float> bands) noexcept {
    std::ranges::copy(bands, &padded_[band_width_]);
    compare_.write(padded_.data(), bands_, found_.data(), band_width_);
    rectify(found_);
    out_.add(found_.data(), bands_, bands.data());
  }

 private:
  int band_width_, bands_;
  Dense compare_, out_;
  /// The bands, between two empty ones.
  Buffer padded_;
  Buffer found_;
};

}  // namespace echoform
