#include "common/effects/hall.hpp"

#include <algorithm>
#include <cmath>

namespace echoform {
namespace {

/// The paths take a new size in turn, this far apart. Sooner would follow the control faster, but each crossfade
/// takes a little from the tail.
constexpr double resize_interval_ms = 14;

/// An early reflection is 6 dB softer on the far side. The squares sum to 2, as each side has half the paths.
constexpr float near_side_gain = 1.2649F;
constexpr float far_side_gain = 0.6325F;
constexpr std::array<unsigned, max_channels> early_rows{1, 2};

constexpr hall::EachPath<float> early_weights_of(int side) {
  hall::EachPath<float> weights{};
  for (int path = 0; path < hall::paths; ++path) {
    const bool near = path / (hall::paths / 2) == side;
    weights[path] = hall::sign_of(early_rows[side], path) * (near ? near_side_gain : far_side_gain);
  }
  return weights;
}
constexpr std::array early_weights{early_weights_of(0), early_weights_of(1)};

}  // namespace

Hall::Hall(double rate, int channels)
    : channels_(channels),
      frames_between_resizes_(to_frames(resize_interval_ms, rate)),
      send_(rate, channels),
      diffuser_(rate),
      network_(rate),
      cuts_(rate, channels),
      width_(rate),
      ducker_(rate, channels),
      input_gain_(rate),
      early_gain_(rate),
      late_gain_(rate) {}

void Hall::reset() noexcept {
  send_.reset();
  diffuser_.reset();
  network_.reset();
  cuts_.reset();
  ducker_.reset();
  grid_phase_ = 0;
  frames_since_resize_ = 0;
  next_resized_ = 0;
}

void Hall::configure(Settings settings, Change change) noexcept {
  if (settings.ringing_out) {
    settings.shape.freeze = false;
    settings.send.dry = 1;
  }
  if (change == Change::jump || settings.shape != shape_) {
    shape_ = settings.shape;
    diffuser_.configure(shape_, change);
    network_.configure(shape_, change);
  }
  input_gain_.set(shape_.freeze || settings.ringing_out ? 0 : 1, change);
  early_gain_.set(std::sqrt(2 * settings.early), change);
  late_gain_.set(std::sqrt(2 - 2 * settings.early), change);
  send_.configure(settings.send, change);
  cuts_.configure(settings.cuts, change);
  width_.set_width_at_equal_power(settings.width, change);
  ducker_.set(settings.duck, change);
}

double Hall::longest_gap_s() const noexcept { return send_.predelay_s() + 2 * hall::largest_path_s; }

void Hall::start_grid_block() noexcept {
  network_.plan_modulation();
  if (frames_since_resize_ >= frames_between_resizes_) {
    diffuser_.resize(next_resized_);
    network_.resize(next_resized_);
    next_resized_ = (next_resized_ + 1) % hall::paths;
    frames_since_resize_ = 0;
  }
  frames_since_resize_ += max_frames;
}

void Hall::reverberate(const Block& span) noexcept {
  const hall::EachPath<const float*> reflections = diffuser_.process(span.in, span.frames);
  network_.process(reflections, late_, span.frames);
  simd::dispatch([&](auto) {
    for (int side = 0; side < channels_; ++side) {
      const auto add = [reflections, weight = early_weights[side], late = late_[side].data(), out = span.out[side]](
                           int i, float early_gain, float late_gain) {
        float early = 0;
#pragma GCC unroll 16
        for (int path = 0; path < hall::paths; ++path) early += weight[path] * reflections[path][i];
        out[i] = early_gain * early + late_gain * late[i];
      };
      for_each_frame(span.frames, add, early_gain_, late_gain_);
    }
  });
  advance_all(span.frames, early_gain_, late_gain_);
}

void Hall::process(const Block& block) noexcept {
  if (grid_phase_ == 0) start_grid_block();
  grid_phase_ = (grid_phase_ + block.frames) % max_frames;

  Block wet = block;
  for (int k = 0; k < channels_ && !input_gain_.rests_at(1); ++k) {
    const float* in = block.in[k];
    float* admitted = admitted_[k].data();
    simd::vectorised(block.frames, [=, gain = input_gain_](int i) { admitted[i] = gain.at(i) * in[i]; });
    wet.in[k] = admitted;
  }
  input_gain_.advance(block.frames);
  wet = send_.delay(wet);

  const int last = channels_ - 1;
  for (int done = 0; done < block.frames;) {
    const int frames = diffuser_.span(network_.span(block.frames - done));
    reverberate({.in = {wet.in[0] + done, wet.in[last] + done},
                 .out = {wet.out[0] + done, wet.out[last] + done},
                 .frames = frames});
    done += frames;
  }

  cuts_.process(block);
  if (channels_ == 2) width_.process_in_place(block);
  ducker_.process(block);
  send_.mix(block);
}

}  // namespace echoform
