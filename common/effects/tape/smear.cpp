#include "common/effects/tape/smear.hpp"

#include <algorithm>
#include <cmath>

namespace echoform::tape {
namespace {

/// The all-passes' total length at the least and the most diffusion.
constexpr double least_blur_ms = 2;
constexpr double most_blur_ms = 45;
/// The echo reads its line earlier by that length, to stay in time. This leaves it enough of the shortest delay.
constexpr double most_share_of_delay = 0.2;
/// Uneven, so that their repeats do not meet.
constexpr std::array<std::array<double, 4>, max_channels> blur_shares{
    {{0.107, 0.173, 0.277, 0.443}, {0.121, 0.191, 0.293, 0.395}}};
/// Higher blurs for longer, and rings like metal.
constexpr float all_pass_gain = 0.6F;

}  // namespace

Smear::Smear(double rate, int side) : rate_(rate), share_(rate) {
  for (size_t k = 0; k < stages_.size(); ++k) {
    const double share = blur_shares[side][k];
    stages_[k] = {share, DelayLine(to_frames(share * most_blur_ms, rate) + 1), Tap(rate)};
  }
}

void Smear::reset() noexcept {
  for (AllPass& stage : stages_) stage.line.reset();
}

void Smear::set(float amount, int echo_delay, Change change) noexcept {
  const bool was_off = off();
  share_.set(amount > 0 ? 1 : 0, change);
  latency_ = 0;
  if (amount == 0) return;
  if (was_off) reset();
  const double wanted = std::lerp(least_blur_ms, most_blur_ms, static_cast<double>(amount)) * rate_ / 1000;
  const double blur = std::min(wanted, most_share_of_delay * echo_delay);
  for (AllPass& stage : stages_) {
    const int length = std::max(1, static_cast<int>(stage.share_of_blur * blur));
    stage.tap.set(length, was_off ? Change::jump : change);
    latency_ += length;
  }
}

void Smear::pass_through(AllPass& stage, float* samples, int frames) noexcept {
  Scratch scratch;
  for (int done = 0; done < frames;) {
    const int count = std::min(frames - done, stage.tap.readable());
    const float* delayed = stage.tap.read(stage.line, count, scratch);
    float* loop = stage.line.head();
    float* sample = samples + done;
    simd::for_each(count, [=](int i) {
      const float fed = sample[i] + all_pass_gain * delayed[i];
      sample[i] = delayed[i] - all_pass_gain * fed;
      loop[i] = fed;
    });
    advance_all(count, stage.line, stage.tap);
    done += count;
  }
}

const float* Smear::process(const float* in, int frames) noexcept {
  if (off()) return in;
  float* out = out_.data();
  std::copy_n(in, frames, out);
  simd::dispatch([&](auto) {
    for (AllPass& stage : stages_) pass_through(stage, out, frames);
    if (!share_.moving()) return;
    simd::for_each(frames, [=, share = share_](int i) { out[i] = (1 - share.at(i)) * in[i] + share.at(i) * out[i]; });
  });
  share_.advance(frames);
  return out;
}

}  // namespace echoform::tape
