// The learned stage. training/dereverb/network.py is the same network, and docs/training.md describes it.
#pragma once

#include <vector>

#include "common/learned/neighbours.hpp"
#include "common/learned/recurrent.hpp"
#include "common/learned/trained.hpp"
#include "common/removers/dereverb/learned/estimate.hpp"

namespace echoform {

/// Reads frames that are two hops apart. It narrows 40 patches of cells to 20 bands and to one vector for the whole
/// spectrum, and widens that again down to single cells, with a memory in the bands and in the whole.
class RoomNetwork {
 public:
  static constexpr int patch_cells = 4, patch_margin = 6, patches = cell_count / patch_cells, bands = patches / 2;
  static constexpr int cell_width = 16, patch_width = 32, band_width = 48, neighbours_width = 64, whole_width = 256;
  using Bands = std::array<float, bands * band_width>;
  using Whole = std::array<float, whole_width>;

  /// What one series of frames has left behind.
  struct alignas(64) Memory {
    Bands band{}, band_again{};
    Whole whole{}, whole_again{};
  };

  RoomNetwork() : RoomNetwork(Weights(trained::dereverb())) {}
  explicit RoomNetwork(Weights weights);

  /// From this frame and those before it.
  void estimate(const Features& features, Memory& memory, Estimate& estimate) noexcept;
  /// From all of `frames`. It estimates the first of them, as many as `estimates` holds, and `memory` moves on past
  /// these alone; the rest are their future. It allocates.
  void estimate_with_future(std::span<const Features* const> frames, Memory& memory, std::span<Estimate> estimates);

 private:
  /// A frame on its way through the layers.
  struct alignas(64) Passage {
    /// Between two margins of one empty patch.
    std::array<float, (patches + 2) * patch_width> padded_patches;
    Bands band;
    Whole whole;
    std::span<float> patch() noexcept { return std::span(padded_patches).subspan(patch_width, patches * patch_width); }
  };

  void read(const Features& features, Passage& passage) noexcept;
  void widen(Passage& passage, Memory& memory) noexcept;
  void write(const Features& features, Passage& passage, Estimate& estimate) noexcept;

  // In the order of the weights.
  Buffer places_;
  Dense patch_in_, band_in_;
  Neighbours first_neighbours_;
  Recurrent band_past_, band_future_;
  Dense whole_in_;
  Recurrent whole_past_, whole_future_, whole_again_;
  Dense whole_out_;
  Neighbours second_neighbours_;
  Recurrent band_again_;
  Neighbours third_neighbours_;
  Dense band_out_, patch_mix_, patch_out_, cell_in_, cell_out_, verdict_;

  /// The features, between margins of zeros.
  Buffer padded_;
  Buffer mixed_, cells_, outputs_;
  Passage passage_{};
  std::vector<Passage> passages_;
};

}  // namespace echoform
