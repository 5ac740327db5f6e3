#include "common/blocks/convolution/engine.hpp"

#include <algorithm>
#include <utility>

#include "common/blocks/filters/fir.hpp"
#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

constexpr std::array partition_sizes{convolution_tick, 1024, 8192};
/// Up to here, more partitions cost less than the transforms of another level.
constexpr int most_partitions = 24;

}  // namespace

ConvolutionEngine::ConvolutionEngine(Routing routing, int max_length) : routing_(std::move(routing)) {
  for (size_t k = 0, start = convolution_tick; static_cast<int>(start) < max_length; ++k) {
    const int size = partition_sizes[k];
    int count = (max_length - static_cast<int>(start) + size - 1) / size;
    if (count > most_partitions && k + 1 < partition_sizes.size())
      count = (Level::offset_for(partition_sizes[k + 1]) - static_cast<int>(start)) / size;
    levels_.emplace_back(routing_, size, count);
    start += count * size;
  }
  history_.assign(routing_.channels, Buffer(4 * (levels_.empty() ? convolution_tick : levels_.back().size())));
  heads_.resize(routing_.paths.size());
}

void ConvolutionEngine::reset(int length) noexcept {
  for (Level& level : levels_) level.reset(length);
  for (Buffer& ring : history_) std::fill(ring.begin(), ring.end(), 0.0F);
  recent_ = {};
  tails_ = {};
  position_ = 0;
}

void ConvolutionEngine::run_head(int channel, float* out, int frames) noexcept {
  const int phase = convolution_tick - frames_to_tick();
  std::copy_n(&tails_[channel][phase], frames, out);
  for (size_t k = 0; k < routing_.paths.size(); ++k) {
    if (routing_.paths[k].to == channel)
      add_fir(heads_[k], &recent_[routing_.paths[k].from][convolution_tick + phase], out, frames);
  }
}

void ConvolutionEngine::process(const Block& block) noexcept {
  const int phase = convolution_tick - frames_to_tick();
  for (int channel = 0; channel < routing_.channels; ++channel)
    std::copy_n(block.in[channel], block.frames, &recent_[channel][convolution_tick + phase]);
  for (int channel = 0; channel < routing_.channels; ++channel) run_head(channel, block.out[channel], block.frames);
  position_ += block.frames;
  if (block.frames > 0 && phase + block.frames == convolution_tick) tick();
}

/// Moves the tick's input into the history, and makes room for the next.
template <class Lanes>
void ConvolutionEngine::keep_input(int channel) noexcept {
  Buffer& ring = history_[channel];
  float* kept = &ring[(position_ - convolution_tick) & static_cast<int64_t>(ring.size() - 1)];
  float* recent = recent_[channel].data();
  for (int i = 0; i < convolution_tick; i += Lanes::count) {
    const auto samples = Lanes::load(recent + convolution_tick + i);
    Lanes::store(kept + i, samples);
    Lanes::store(recent + i, samples);
  }
}

template <class Lanes>
void ConvolutionEngine::gather_tails(int channel) noexcept {
  constexpr int vectors = convolution_tick / Lanes::count;
  typename Lanes::Floats sums[vectors] = {};
  for (const Level& level : levels_) {
    const float* part = level.output(channel, position_);
#pragma GCC unroll 16
    for (int k = 0; k < vectors; ++k) sums[k] += Lanes::load(part + k * Lanes::count);
  }
#pragma GCC unroll 16
  for (int k = 0; k < vectors; ++k) Lanes::store(&tails_[channel][k * Lanes::count], sums[k]);
}

void ConvolutionEngine::tick() noexcept {
  simd::dispatch([this]<class Lanes>(Lanes) {
    for (int channel = 0; channel < routing_.channels; ++channel) keep_input<Lanes>(channel);
  });
  for (Level& level : levels_) level.tick(history_, position_);
  simd::dispatch([this]<class Lanes>(Lanes) {
    for (int channel = 0; channel < routing_.channels; ++channel) gather_tails<Lanes>(channel);
  });
}

}  // namespace echoform
