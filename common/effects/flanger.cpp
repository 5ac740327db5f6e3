#include "common/effects/flanger.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace echoform {
namespace {

/// Slow enough that the delay never moves by a whole sample a frame.
constexpr double sweep_glide_ms = 200;
/// For fewer frames, a vector would mostly wait for the samples that were just written.
constexpr int least_vector_frames = 4;

/// Half the angle to the nearest whole turn, for turns of 0 or more.
float half_angle(float turns) {
  const auto whole_turns = static_cast<int>(turns + 0.5F);  // NOLINT(bugprone-incorrect-roundings)
  return std::numbers::pi_v<float> * (turns - static_cast<float>(whole_turns));
}

/// sin(x) to 1e-7 within a quarter turn of 0, from its Taylor series.
float sine(float x) {
  const float square = x * x;
  float series = 1 / 39916800.0F;
  series = 1.0F / 362880 - square * series;
  series = 1.0F / 5040 - square * series;
  series = 1.0F / 120 - square * series;
  series = 1.0F / 6 - square * series;
  return x * (1 - square * series);
}

}  // namespace

Flanger::Flanger(double rate, int channels)
    : rate_(rate),
      lines_(channels, DelayLine(to_frames(max_delay_ms, rate))),
      shortest_(rate, sweep_glide_ms),
      swing_(rate, sweep_glide_ms),
      stereo_turns_(rate, sweep_glide_ms),
      feedback_(rate),
      mix_(rate) {}

void Flanger::reset() noexcept {
  for (auto& line : lines_) line.reset();
  turns_ = 0;
  age_ = 0;
  grid_phase_ = 0;
}

/// Moves the sweep's reference point to the present, so that floats can count on from it.
void Flanger::anchor() noexcept {
  turns_ += turns_per_frame_ * std::exchange(age_, 0);
  turns_ -= std::floor(turns_);
}

void Flanger::configure(const Settings& settings, Change change) noexcept {
  anchor();
  turns_per_frame_ = settings.rate_hz / rate_;
  const auto frames_per_ms = static_cast<float>(rate_ / 1000);
  const float shortest = std::max<float>(settings.delay_ms * frames_per_ms, MovingTap::least_delay);
  shortest_.set(shortest, change);
  swing_.set(settings.depth * (max_delay_ms * frames_per_ms - shortest), change);
  stereo_turns_.set(settings.stereo_turns, change);
  feedback_.set(settings.feedback, change);
  mix_.set(settings.mix, change);
}

void Flanger::sweep(size_t channel, int frames) noexcept {
  const auto start = static_cast<float>(turns_);
  const auto per_frame = static_cast<float>(turns_per_frame_);
  const auto side = static_cast<float>(channel);
  // In one loop, the chain of steps would be too long for the processor to overlap its turns.
  float* values = sweep_.data();
  const auto turn = [=, age = age_](int i, float stereo_turns) {
    values[i] = half_angle(start + per_frame * static_cast<float>(age + i) + side * stereo_turns);
  };
  for_each_frame(frames, turn, stereo_turns_);
  simd::for_each(frames, [=](int i) { values[i] = sine(values[i]); });
  const auto place = [=, this](int i, float shortest, float swing) {
    const float raised_cosine = values[i] * values[i];
    tap_.set(i, std::max<float>(shortest + swing * raised_cosine, MovingTap::least_delay));
  };
  for_each_frame(frames, place, shortest_, swing_);
}

/// Takes as many frames at once as the delay allows.
template <class Lanes>
void Flanger::recirculate(DelayLine& line, const float* in, int frames) noexcept {
  std::copy_n(in, frames, fresh_.begin());
  const auto take = [&]<class Width>(Width, int first, int count) {
    const auto feed = [=, this, head = line.head()](int frame, auto delayed) {
      Width::store(&delayed_[frame], delayed);
      const auto fed = simd::multiply_add(delayed, Width::load(&feedbacks_[frame]), Width::load(&fresh_[frame]));
      Width::store(head + (frame - first), fed);
    };
    tap_.each_vector<Width>(line, first, first + count, first, feed);
    line.advance(count);
  };
  for (int done = 0, count = 0; done < frames; done += count) {
    count = tap_.readable(done, frames - done);
    if (count > Lanes::count) count -= count % Lanes::count;
    // Single frames round as the vectors of AVX2 and wider do, but not as narrower ones.
    if (Lanes::count > 4 && count < least_vector_frames) {
      take(simd::Lanes<1>(), done, count);
    } else {
      take(Lanes(), done, count);
    }
  }
}

void Flanger::process(const Block& block) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    const auto spell_out = [gains = feedbacks_.data()](int i, float feedback) { gains[i] = feedback; };
    for_each_frame(block.frames, spell_out, feedback_);
    for (size_t k = 0; k < lines_.size(); ++k) {
      sweep(k, block.frames);
      recirculate<Lanes>(lines_[k], block.in[k], block.frames);
      const float* in = block.in[k];
      const float* delayed = delayed_.data();
      float* out = block.out[k];
      const auto blend = [=](int i, float mix) { out[i] = (1 - mix) * in[i] + mix * delayed[i]; };
      for_each_frame(block.frames, blend, mix_);
    }
  });
  advance_all(block.frames, shortest_, swing_, stereo_turns_, feedback_, mix_);
  age_ += block.frames;
  grid_phase_ = (grid_phase_ + block.frames) % max_frames;
  if (grid_phase_ == 0) anchor();
}

}  // namespace echoform
