#include "common/removers/deecho/copies/copy_inverse.hpp"

#include <algorithm>
#include <cmath>

#include "common/removers/deecho/arrays.hpp"

namespace echoform {
namespace {

/// The input counts as muted when the loop has held so many times its energy, over this time.
constexpr float muted_energy_ratio = 1000;
constexpr double mute_memory_s = 0.015;
constexpr float silent_energy = 1e-12F;

}  // namespace

CopyInverse::CopyInverse(double rate, int memory)
    : source_(memory, Copy::length + max_frames),
      share_(rate),
      energy_decay_(static_cast<float>(std::exp(-max_frames / (mute_memory_s * rate)))) {}

void CopyInverse::reset() noexcept {
  source_.reset();
  start({}, 0);
}

void CopyInverse::start(const CopySet& copies, int64_t position) noexcept {
  copies_ = copies;
  share_.set(1, Change::jump);
  position_ = position;
  muted_at_ = 0;
  // As if the input so far had been the source, so that no mute is seen before there is one.
  std::copy_n(source_.past(static_cast<int>(position % max_frames)), max_frames, recent_input_.begin());
  input_energy_ = 0;
  source_energy_ = 0;
}

void CopyInverse::run_independent(const float* in, float* out, int frames) noexcept {
  std::copy_n(in, frames, out);
  for (const Copy& copy : copies_) {
    const int reach = copy.first_tap() + copy.tap_count();
    copy.subtract_delayed(source_.past(copy.start + reach) + reach, out, frames);
  }
  if (!share_.rests_at(1)) {
    for (int i = 0; i < frames; ++i) out[i] = in[i] + share_.at(i) * (out[i] - in[i]);
    share_.advance(frames);
  }
  float* source = source_.head();
  std::copy_n(out, frames, source);
  if (copies_.feedback != 0)
    simd::vectorised(frames, [=, share = copies_.feedback](int i) { source[i] += share * (in[i] - out[i]); });
  source_.advance(frames);
}

void CopyInverse::run(const float* in, float* out, int frames) noexcept {
  for (int done = 0, count = 0; done < frames; done += count) {
    const auto phase = static_cast<int>(position_ % max_frames);
    count = copies_.independent(std::min(frames - done, max_frames - phase));
    run_independent(in + done, out + done, count);
    position_ += count;
    if (copies_.empty()) continue;
    std::copy_n(in + done, count, &recent_input_[phase]);
    if (phase + count == max_frames) watch_for_mute();
  }
}

/// When the input is cut off with its last echo still to come, a strong inverse would repeat that echo for minutes.
/// So the subtraction fades out, and comes back once the loop holds only silence.
void CopyInverse::watch_for_mute() noexcept {
  input_energy_ = energy_decay_ * input_energy_ + energy_of(recent_input_.data(), max_frames);
  source_energy_ = energy_decay_ * source_energy_ + energy_of(source_.past(max_frames), max_frames);
  const bool muted = source_energy_ > muted_energy_ratio * input_energy_ + silent_energy;
  if (muted && share_.rests_at(1)) {
    share_.set(0, Change::glide);
    muted_at_ = position_ + share_.frames_left();
  }
  const bool emptied = static_cast<double>(position_ - muted_at_) > copies_.longest_delay() + Copy::length;
  if (share_.rests_at(0) && emptied) share_.set(1, Change::glide);
}

}  // namespace echoform
