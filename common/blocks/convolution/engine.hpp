#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "common/blocks/block.hpp"
#include "common/blocks/convolution/level.hpp"

namespace echoform {

/// Convolution with no latency: a direct head, then levels of ever larger partitions (Gardner, "Efficient
/// convolution without input-output delay", 1995). A ResponseLoader fills it.
class ConvolutionEngine {
 public:
  ConvolutionEngine(Routing routing, int max_length);

  /// Clears the signal, and makes ready for responses of this length to be loaded.
  void reset(int length) noexcept;
  /// A block must not cross a multiple of `convolution_tick` frames; `frames_to_tick` tells how many fit.
  void process(const Block& block) noexcept;
  [[nodiscard]] int frames_to_tick() const noexcept {
    return convolution_tick - static_cast<int>(position_ & (convolution_tick - 1));
  }

 private:
  friend class ResponseLoader;
  struct alignas(64) Tick : std::array<float, convolution_tick> {};

  void tick() noexcept;
  template <class Lanes>
  void keep_input(int channel) noexcept;
  template <class Lanes>
  void gather_tails(int channel) noexcept;
  void run_head(int channel, float* out, int frames) noexcept;

  Routing routing_;
  std::deque<Level> levels_;
  std::vector<Buffer> history_;
  /// The last tick's input and this one's.
  alignas(64) std::array<std::array<float, size_t{2} * convolution_tick>, max_channels> recent_{};
  /// What the levels add to this tick.
  std::array<Tick, max_channels> tails_{};
  /// For each path.
  std::vector<Tick> heads_;
  int64_t position_ = 0;
};

}  // namespace echoform
