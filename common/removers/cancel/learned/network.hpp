// The learned stage. training/cancel/network.py is the same network, and docs/training.md describes it.
#pragma once

#include "common/learned/recurrent.hpp"
#include "common/learned/trained.hpp"
#include "common/removers/cancel/learned/features.hpp"

namespace echoform::cancel {

/// What the network makes of one frame.
struct Estimate {
  /// From 0 to 1: the gain on what the linear stage left.
  Cells gain;
  /// The steady noise, as a multiple of the noise floor.
  Cells noise;
  /// The chance that the microphone hears the reference at all.
  float echo = 0;
};

/// Narrows the cells to 20 bands and to one vector for the whole spectrum, and widens that again, with a memory in the
/// bands and in the whole.
class EchoNetwork {
 public:
  explicit EchoNetwork(Weights weights = Weights(trained::cancel()));
  void reset() noexcept { memory_ = {}; }
  void estimate(const Features& features, Estimate& estimate) noexcept;

 private:
  static constexpr int band_cells = 4, band_margin = 2, bands = cell_count / band_cells;
  static constexpr int band_width = 32, whole_width = 128;
  using Bands = std::array<float, bands * band_width>;
  using Whole = std::array<float, whole_width>;
  struct Memory {
    Bands band{}, band_again{};
    Whole whole{}, whole_again{};
  };

  // In the order of the weights.
  Buffer places_;
  Dense band_in_;
  Recurrent band_past_;
  Dense whole_in_, status_in_;
  Recurrent whole_past_, whole_again_;
  Dense whole_out_;
  Recurrent band_again_;
  Dense last_from_band_, last_from_cells_, last_out_, verdict_;

  /// The features, between margins of zeros.
  Buffer padded_;
  Bands band_{}, last_{}, outputs_{};
  Whole whole_{};
  Memory memory_;
};

}  // namespace echoform::cancel
