#include "common/effects/chorus.hpp"

#include <algorithm>
#include <cmath>

namespace echoform {
namespace {

/// A change of depth moves every delay, and a quicker one would be heard as a bend.
constexpr double depth_glide_ms = 200;

}  // namespace

Chorus::Chorus(double rate, int channels)
    : rate_(rate),
      lines_(channels, DelayLine(to_frames(max_delay_ms, rate))),
      depth_(rate, depth_glide_ms),
      dry_(rate) {
  for (Voice& voice : voices_) voice.gains.fill(Ramp(rate));
  reset();
}

void Chorus::reset() noexcept {
  for (auto& line : lines_) line.reset();
  for (size_t k = 0; k < voices_.size(); ++k) voices_[k].wander = Wander(Random(k).bits());
  grid_phase_ = 0;
}

/// The voices are uncorrelated, so their powers add up to `mix`. No gain is negative, so nothing cancels in mono.
void Chorus::configure(const Settings& settings, Change change) noexcept {
  // A path through random points swings once in about two of them.
  points_per_frame_ = 2 * settings.rate_hz / rate_;
  depth_.set(settings.depth, change);
  dry_.set(std::sqrt(1 - settings.mix), change);
  const auto count = static_cast<float>(settings.voices);
  for (int k = 0; k < max_voices; ++k) {
    const bool sounds = k < settings.voices;
    const float power = sounds ? settings.mix / count : 0;
    // The voices stand evenly from left to right.
    const float from_centre = 2 * static_cast<float>(k) + 1 - count;
    const float pan = sounds && lines_.size() > 1 ? settings.spread * from_centre / std::max(count - 1, 1.0F) : 0;
    voices_[k].gains[0].set(std::sqrt(power * (1 - pan)), change);
    voices_[k].gains[1].set(std::sqrt(power * (1 + pan)), change);
  }
}

template <class Lanes>
void Chorus::add_voice(size_t index, const Block& block) noexcept {
  const Voice& voice = voices_[index];
  // In one loop, the chain of steps would be too long for the processor to overlap its turns.
  float* path = path_.data();
  simd::for_each(block.frames,
                 [path, curve = voice.curve, phase = grid_phase_](int i) { path[i] = curve.at(phase + i); });
  const auto place = [this, path, home = home_ms[index], frames_per_ms = static_cast<float>(rate_ / 1000)](
                         int i, float depth) {
    const float away_ms = min_delay_ms + (max_delay_ms - min_delay_ms) * path[i];
    tap_.set(i, frames_per_ms * (home + depth * (away_ms - home)));
  };
  for_each_frame(block.frames, place, depth_);
  for (size_t k = 0; k < lines_.size(); ++k) {
    if (voice.gains[k].rests_at(0)) continue;
    tap_.read<Lanes>(lines_[k], block.frames, block.frames, delayed_.data());
    const auto add = [delayed = delayed_.data(), out = block.out[k]](int i, float gain) {
      out[i] += gain * delayed[i];
    };
    for_each_frame(block.frames, add, voice.gains[k]);
  }
}

void Chorus::process(const Block& block) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    for (size_t k = 0; k < voices_.size() && grid_phase_ == 0; ++k)
      voices_[k].curve = voices_[k].wander.next_block(points_per_frame_ * pace[k]);
    for (size_t k = 0; k < lines_.size(); ++k) {
      lines_[k].write(block.in[k], block.frames);
      const auto start = [in = block.in[k], out = block.out[k]](int i, float dry) { out[i] = dry * in[i]; };
      for_each_frame(block.frames, start, dry_);
    }
    for (size_t k = 0; k < voices_.size(); ++k) {
      auto& gains = voices_[k].gains;
      if (!gains[0].rests_at(0) || !gains[1].rests_at(0)) add_voice<Lanes>(k, block);
      advance_all(block.frames, gains[0], gains[1]);
    }
  });
  advance_all(block.frames, depth_, dry_);
  grid_phase_ = (grid_phase_ + block.frames) % max_frames;
}

}  // namespace echoform
