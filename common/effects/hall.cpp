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

/// One frame of a side's early sound.
float early_sound(int side, const hall::EachPath<const float*>& reflections, int frame) noexcept {
  std::array<float, max_channels> from_side{};
#pragma GCC unroll 16
  for (int path = 0; path < hall::paths; ++path)
    from_side[path / (hall::paths / 2)] += hall::sign_of(early_rows[side], path) * reflections[path][frame];
  return near_side_gain * from_side[side] + far_side_gain * from_side[1 - side];
}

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
    // Both sides in one loop, so that each reflection is loaded once. In mono, the right goes unheard.
    const auto add = [reflections, late_left = late_[0].data(), late_right = late_[1].data(), left = span.out[0],
                      right = channels_ > 1 ? span.out[1] : late_[1].data()](int i, float early_gain, float late_gain) {
      const float early_left = early_sound(0, reflections, i);
      const float early_right = early_sound(1, reflections, i);
      left[i] = early_gain * early_left + late_gain * late_left[i];
      right[i] = early_gain * early_right + late_gain * late_right[i];
    };
    for_each_frame(span.frames, add, early_gain_, late_gain_);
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
