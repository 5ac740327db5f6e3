// The learned stage. training/network.py is the same network, and docs/training.md describes it.
#pragma once

#include <vector>

#include "common/room/dense.hpp"
#include "common/room/features.hpp"

namespace echoform {

/// What the network makes of one frame. Gains are cube roots, from 0 to a little over 1.
struct Estimate {
  /// The gain on the input that removes noise; and those on the linear stage's residual that remove the room, or both.
  Cells without_noise, without_room, without_both;
  /// From 0 to 1: the chances that this is a voice in a room, and that it is music.
  float room = 0, music = 0;
};

/// Reads frames that are two hops apart. It narrows 40 patches of cells to 20 bands and to one vector for the whole
/// spectrum, and widens that again, with a memory at each level.
class RoomNetwork {
 public:
  static constexpr int patch_cells = 4, patch_margin = 6, patch_width = 32;
  static constexpr int patches = cell_count / patch_cells;
  static constexpr int bands = patches / 2, band_width = 48;
  static constexpr int whole_width = 256;
  using Bands = std::array<float, bands * band_width>;
  using Whole = std::array<float, whole_width>;

  /// What one series of frames has left behind.
  struct alignas(64) Memory {
    Bands band{}, band_again{};
    Whole whole{}, whole_again{};
  };

  RoomNetwork() : RoomNetwork(trained_weights()) {}
  explicit RoomNetwork(std::span<const uint32_t> weights);

  /// From this frame and those before it.
  void estimate(const Features& features, Memory& memory, Estimate& estimate) noexcept;
  /// From all of `frames`. It estimates the first of them, as many as `estimates` holds, and `memory` moves on past
  /// these alone; the rest are their future. It allocates.
  void estimate_with_future(std::span<const Features> frames, Memory& memory, std::span<Estimate> estimates);

 private:
  /// A frame on its way through the layers.
  struct alignas(64) Passage {
    std::array<float, patches * patch_width> patch;
    Bands band;
    Whole whole;
  };
  /// A running mean whose pace and content depend on the input, and what it adds to that input.
  struct Recurrent {
    Recurrent(std::span<const uint32_t>& weights, int its_width);
    int width;
    Dense gate;
    Buffer gate_bias;
    Dense candidate, direct, out;
  };

  void read(const Features& features, Passage& passage) noexcept;
  void remember(const Recurrent& layer, std::span<float> values, std::span<float> memory) noexcept;
  void write(Passage& passage, Memory& memory, Estimate& estimate) noexcept;

  // In the order of the weights.
  Buffer places_;
  Dense patch_in_, band_in_;
  Recurrent band_past_, band_future_;
  Dense whole_in_;
  Recurrent whole_past_, whole_future_, whole_again_;
  Dense whole_out_;
  Recurrent band_again_;
  Dense band_out_, patch_mix_, patch_out_;
  Buffer patch_bias_;
  Dense verdict_;
  Buffer verdict_bias_;

  /// The features, between margins of zeros.
  Buffer padded_;
  std::array<Buffer, 3> scratch_;
  Passage passage_{};
  std::vector<Passage> passages_;
};

}  // namespace echoform
