#include "common/removers/dereverb/learned/network.hpp"

namespace echoform {
namespace {

// As in training/dereverb/network.py and losses.py.
enum CellOutput { gain_odds, noise_odds, room_odds, restored_odds, first_weight };
constexpr int cell_outputs = first_weight + 2 * filter_taps;
constexpr int verdict_count = 2;
constexpr float highest_root_gain = 1.06F;

}  // namespace

RoomNetwork::RoomNetwork(Weights weights)
    : places_(weights.take(patches * patch_width)),
      patch_in_(weights, (patch_cells + 2 * patch_margin) * features_per_cell, patch_width),
      band_in_(weights, 2 * patch_width, band_width),
      first_neighbours_(weights, band_width, neighbours_width, bands),
      band_past_(weights, band_width, bands),
      band_future_(weights, band_width, bands),
      whole_in_(weights, bands * band_width, whole_width),
      whole_past_(weights, whole_width, 1),
      whole_future_(weights, whole_width, 1),
      whole_again_(weights, whole_width, 1),
      whole_out_(weights, whole_width, bands * band_width),
      second_neighbours_(weights, band_width, neighbours_width, bands),
      band_again_(weights, band_width, bands),
      third_neighbours_(weights, band_width, neighbours_width, bands),
      band_out_(weights, band_width, 2 * patch_width),
      patch_mix_(weights, 3 * patch_width, patch_width),
      patch_out_(weights, patch_width, patch_cells * cell_width),
      cell_in_(weights, features_per_cell, cell_width),
      cell_out_(weights, cell_width, cell_outputs),
      verdict_(weights, whole_width, verdict_count),
      padded_((cell_count + 2 * patch_margin) * features_per_cell),
      mixed_(patches * patch_width),
      cells_(cell_count * cell_width),
      outputs_(cell_count * Weights::strip) {
  weights.expect_end();
}

void RoomNetwork::read(const Features& features, Passage& passage) noexcept {
  std::ranges::copy(features, &padded_[patch_margin * features_per_cell]);
  std::ranges::copy(places_, passage.patch().begin());
  patch_in_.add(padded_.data(), patches, passage.patch().data(), patch_cells * features_per_cell);
  rectify(passage.patch());
  band_in_.write(passage.patch().data(), bands, passage.band.data());
  first_neighbours_.apply(passage.band);
}

/// From the whole spectrum back to the patches.
void RoomNetwork::widen(Passage& passage, Memory& memory) noexcept {
  whole_again_.apply(levelled(passage.whole), memory.whole_again, passage.whole);
  passage.whole = levelled(passage.whole);
  whole_out_.add(passage.whole.data(), 1, passage.band.data());
  second_neighbours_.apply(passage.band);
  band_again_.apply(passage.band, memory.band_again, passage.band);
  third_neighbours_.apply(passage.band);
  band_out_.add(passage.band.data(), bands, passage.patch().data());
  rectify(passage.patch());
}

void RoomNetwork::write(const Features& features, Passage& passage, Estimate& estimate) noexcept {
  verdict_.write(passage.whole.data(), 1, outputs_.data());
  estimate.room = logistic(outputs_[0]);
  estimate.music = logistic(outputs_[1]);

  patch_mix_.write(passage.padded_patches.data(), patches, mixed_.data(), patch_width);
  rectify(mixed_);
  patch_out_.write(mixed_.data(), patches, cells_.data());
  cell_in_.add(features.data(), cell_count, cells_.data());
  rectify(cells_);
  cell_out_.write(cells_.data(), cell_count, outputs_.data());

  for (int cell = 0; cell < cell_count; ++cell) {
    const float* outputs = &outputs_[cell * Weights::strip];
    estimate.gain[cell] = outputs[gain_odds];
    estimate.noise_share[cell] = outputs[noise_odds];
    estimate.room_share[cell] = outputs[room_odds];
    estimate.restored[cell] = outputs[restored_odds];
    for (int row = 0; row < 2 * filter_taps; ++row) estimate.weights[row][cell] = outputs[first_weight + row];
  }
  simd::vectorised(cell_count, [&](int k) {
    const float root = highest_root_gain * logistic(estimate.gain[k]);
    estimate.gain[k] = root * root * root;
    estimate.noise_share[k] = logistic(estimate.noise_share[k]);
    estimate.room_share[k] = logistic(estimate.room_share[k]);
    estimate.restored[k] = logistic(estimate.restored[k]);
  });
}

void RoomNetwork::estimate(const Features& features, Memory& memory, Estimate& estimate) noexcept {
  read(features, passage_);
  band_past_.apply(passage_.band, memory.band, passage_.band);
  whole_in_.write(passage_.band.data(), 1, passage_.whole.data());
  whole_past_.apply(levelled(passage_.whole), memory.whole, passage_.whole);
  widen(passage_, memory);
  write(features, passage_, estimate);
}

void RoomNetwork::estimate_with_future(std::span<const Features* const> frames, Memory& memory,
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
    Passage& passage = passages_[frame];
    read(*frames[frame], passage);
    band_past_.apply(passage.band, memory_for(frame).band, passage.band);
  }
  for (size_t frame = frames.size(); frame-- > 0;) {
    Passage& passage = passages_[frame];
    band_future_.apply(passage.band, backward.band, passage.band);
    whole_in_.write(passage.band.data(), 1, passage.whole.data());
  }
  for (size_t frame = 0; frame < frames.size(); ++frame)
    whole_past_.apply(levelled(passages_[frame].whole), memory_for(frame).whole, passages_[frame].whole);
  for (size_t frame = frames.size(); frame-- > 0;)
    whole_future_.apply(levelled(passages_[frame].whole), backward.whole, passages_[frame].whole);
  for (size_t frame = 0; frame < estimates.size(); ++frame) {
    widen(passages_[frame], memory);
    write(*frames[frame], passages_[frame], estimates[frame]);
  }
}

}  // namespace echoform
