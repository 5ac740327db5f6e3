#include "common/room/network.hpp"

#include <stdexcept>

#include "common/blocks/fast_exp.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

// As in training/network.py.
constexpr int gains_per_cell = 3;
constexpr int verdict_count = 2;
constexpr float highest_gain = 1.06F;
constexpr float slowest_pace = 0.004F;
constexpr float levelled_rms = 1.5F;
constexpr float least_mean_square = 1e-3F;

float logistic(float odds) noexcept { return 1 / (1 + fast_exp(-odds)); }

void add_to(std::span<float> values, const Buffer& terms) noexcept {
  float* value = values.data();
  const float* term = terms.data();
  simd::vectorised(static_cast<int>(values.size()), [=](int k) { value[k] += term[k]; });
}

void rectify(std::span<float> values) noexcept {
  float* value = values.data();
  simd::vectorised(static_cast<int>(values.size()), [=](int k) { value[k] = std::max(value[k], 0.0F); });
}

RoomNetwork::Whole levelled(std::span<const float> whole) noexcept {
  const float* value = whole.data();
  const float energy = simd::vectorised_sum(RoomNetwork::whole_width, [=](int k) { return value[k] * value[k]; });
  const float scale = levelled_rms / std::sqrt(energy / RoomNetwork::whole_width + least_mean_square);
  RoomNetwork::Whole result;
  simd::vectorised(RoomNetwork::whole_width, [=, out = result.data()](int k) { out[k] = scale * value[k]; });
  return result;
}

}  // namespace

RoomNetwork::Recurrent::Recurrent(std::span<const uint32_t>& weights, int its_width)
    : width(its_width),
      gate(weights, width, width),
      gate_bias(Dense(weights, 1, width).values()),
      candidate(weights, width, width),
      direct(weights, width, width),
      out(weights, width, width) {}

RoomNetwork::RoomNetwork(std::span<const uint32_t> weights)
    : places_(Dense(weights, patches, patch_width).values()),
      patch_in_(weights, (patch_cells + 2 * patch_margin) * features_per_cell, patch_width),
      band_in_(weights, 2 * patch_width, band_width),
      band_past_(weights, band_width),
      band_future_(weights, band_width),
      whole_in_(weights, bands * band_width, whole_width),
      whole_past_(weights, whole_width),
      whole_future_(weights, whole_width),
      whole_again_(weights, whole_width),
      whole_out_(weights, whole_width, bands * band_width),
      band_again_(weights, band_width),
      band_out_(weights, band_width, 2 * patch_width),
      patch_mix_(weights, patch_width, patch_width),
      patch_out_(weights, patch_width, patch_cells * gains_per_cell),
      patch_bias_(Dense(weights, 1, patch_cells * gains_per_cell).values()),
      verdict_(weights, whole_width, verdict_count),
      verdict_bias_(Dense(weights, 1, verdict_count).values()),
      padded_((cell_count + 2 * patch_margin) * features_per_cell) {
  if (!weights.empty()) throw std::length_error("the weights are those of a larger network");
  scratch_.fill(Buffer(patches * patch_width));
}

void RoomNetwork::read(const Features& features, Passage& passage) noexcept {
  std::copy(features.begin(), features.end(), &padded_[patch_margin * features_per_cell]);
  patch_in_.apply(padded_.data(), patches, passage.patch.data(), patch_cells * features_per_cell);
  add_to(passage.patch, places_);
  rectify(passage.patch);
  band_in_.apply(passage.patch.data(), bands, passage.band.data());
}

void RoomNetwork::remember(const Recurrent& layer, std::span<float> values, std::span<float> memory) noexcept {
  const int count = static_cast<int>(values.size()) / layer.width;
  float* gate = scratch_[0].data();
  float* candidate = scratch_[1].data();
  float* found = scratch_[2].data();
  Whole level;
  if (layer.width == whole_width) level = levelled(values);
  const float* in = layer.width == whole_width ? level.data() : values.data();
  layer.gate.apply(in, count, gate);
  layer.candidate.apply(in, count, candidate);
  layer.direct.apply(in, count, found);
  for (int row = 0; row < count; ++row)
    add_to(std::span(scratch_[0]).subspan(row * layer.width, layer.width), layer.gate_bias);
  float* kept = memory.data();
  simd::vectorised(count * layer.width, [=](int k) {
    const float pace = slowest_pace + (1 - slowest_pace) * logistic(gate[k]);
    kept[k] += pace * (candidate[k] - kept[k]);
    found[k] = std::max(found[k] + kept[k], 0.0F);
  });
  layer.out.apply(found, count, scratch_[0].data());
  add_to(values, scratch_[0]);
}

void RoomNetwork::write(Passage& passage, Memory& memory, Estimate& estimate) noexcept {
  Buffer& found = scratch_[0];
  remember(whole_again_, passage.whole, memory.whole_again);
  passage.whole = levelled(passage.whole);
  verdict_.apply(passage.whole.data(), 1, found.data());
  estimate.room = logistic(found[0] + verdict_bias_[0]);
  estimate.music = logistic(found[1] + verdict_bias_[1]);

  whole_out_.apply(passage.whole.data(), 1, found.data());
  add_to(passage.band, found);
  remember(band_again_, passage.band, memory.band_again);
  band_out_.apply(passage.band.data(), bands, found.data());
  add_to(passage.patch, found);
  rectify(passage.patch);
  patch_mix_.apply(passage.patch.data(), patches, found.data());
  rectify(found);

  constexpr int stride = 16;
  float* gains = scratch_[1].data();
  patch_out_.apply(found.data(), patches, gains);
  for (int patch = 0; patch < patches; ++patch)
    add_to(std::span(scratch_[1]).subspan(patch * stride, stride), patch_bias_);
  simd::vectorised(patches * stride, [=](int k) { gains[k] = highest_gain * logistic(gains[k]); });
  for (int cell = 0; cell < cell_count; ++cell) {
    const float* three = gains + cell / patch_cells * stride + cell % patch_cells * gains_per_cell;
    estimate.without_room[cell] = three[0];
    estimate.without_noise[cell] = three[1];
    estimate.without_both[cell] = three[2];
  }
}

void RoomNetwork::estimate(const Features& features, Memory& memory, Estimate& estimate) noexcept {
  read(features, passage_);
  remember(band_past_, passage_.band, memory.band);
  whole_in_.apply(passage_.band.data(), 1, passage_.whole.data());
  remember(whole_past_, passage_.whole, memory.whole);
  write(passage_, memory, estimate);
}

void RoomNetwork::estimate_with_future(std::span<const Features> frames, Memory& memory,
                                       std::span<Estimate> estimates) {
  passages_.resize(frames.size());
  // Frames of the future are heard again in the next call, so they work on a copy of the memory.
  Memory ahead;
  const auto memory_for = [&](size_t frame) -> Memory& {
    if (frame == estimates.size()) ahead = memory;
    return frame < estimates.size() ? memory : ahead;
  };
  Memory backward;

  for (size_t frame = 0; frame < frames.size(); ++frame) {
    read(frames[frame], passages_[frame]);
    remember(band_past_, passages_[frame].band, memory_for(frame).band);
  }
  for (size_t frame = frames.size(); frame-- > 0;) {
    remember(band_future_, passages_[frame].band, backward.band);
    whole_in_.apply(passages_[frame].band.data(), 1, passages_[frame].whole.data());
  }
  for (size_t frame = 0; frame < frames.size(); ++frame)
    remember(whole_past_, passages_[frame].whole, memory_for(frame).whole);
  for (size_t frame = frames.size(); frame-- > 0;) remember(whole_future_, passages_[frame].whole, backward.whole);
  for (size_t frame = 0; frame < estimates.size(); ++frame) write(passages_[frame], memory, estimates[frame]);
}

}  // namespace echoform
