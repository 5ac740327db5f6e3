#include "common/effects/echo.hpp"

#include <numbers>

namespace echoform {
namespace {

/// At full ducking, an input at this level halves the repeats: -40 dBFS.
constexpr float duck_knee = 0.01F;
constexpr int least_delay_frames = 8;

float pole_for(double hz, double rate) { return static_cast<float>(std::exp(-2 * std::numbers::pi * hz / rate)); }

}  // namespace

EchoDelay::EchoDelay(double rate, int channels)
    : rate_(rate),
      lines_(channels, DelayLine(to_frames(max_delay_ms, rate))),
      tap_(rate),
      tape_(rate),
      attack_(static_cast<float>(1 / (0.005 * rate))),
      release_(static_cast<float>(1 / (0.12 * rate))) {
  for (Ramp* ramp : {&high_pole_, &low_pole_, &send_, &feedback_, &frozen_, &cross_, &duck_, &dry_, &wet_})
    *ramp = Ramp(rate);
}

void EchoDelay::reset() noexcept {
  for (auto& line : lines_) line.reset();
  filters_ = {};
  envelope_ = 0;
}

void EchoDelay::configure(const Settings& settings, Change change) noexcept {
  wanted_delay_ =
      std::max(least_delay_frames, to_frames(std::clamp(settings.delay_ms, min_delay_ms, max_delay_ms), rate_));
  uses_tape_ = settings.tape;
  if (change == Change::jump) {
    tap_.set(wanted_delay_, change);
    tape_.place(wanted_delay_);
  }
  high_pole_.set(settings.high_cut_hz > 0 ? pole_for(settings.high_cut_hz, rate_) : 0, change);
  // A low cut that has been on never stops altogether, or what it holds would stay in the loop as DC.
  low_pole_.set(pole_for(change == Change::glide && low_pole_.target() < 1 ? std::max(settings.low_cut_hz, 1.0F)
                                                                           : settings.low_cut_hz,
                         rate_),
                change);
  const bool frozen = settings.freeze && !settings.ringing_out;
  send_.set(frozen || settings.ringing_out ? 0 : 1, change);
  feedback_.set(frozen ? 0 : settings.feedback, change);
  frozen_.set(frozen ? 1 : 0, change);
  cross_.set(settings.ping_pong ? 1 : 0, change);
  duck_.set(settings.duck, change);
  dry_.set(settings.ringing_out ? 1 : settings.dry, change);
  wet_.set(settings.wet, change);
}

/// Points `delayed` at as many frames as can be read at once, and returns how many.
template <class Lanes>
int EchoDelay::read(int frames, Sources& delayed) noexcept {
  if (tape_.moving() || (uses_tape_ && !tap_.fading())) {
    tape_.aim(wanted_delay_);
    tap_.set(wanted_delay_, Change::jump);
  } else if (!uses_tape_) {
    tape_.place(wanted_delay_);
    tap_.set(wanted_delay_, Change::glide);
  }
  if (!tape_.moving()) {
    frames = std::min(frames, tap_.readable());
    for (size_t k = 0; k < lines_.size(); ++k) delayed[k] = tap_.read(lines_[k], frames, read_[k]);
    return frames;
  }
  frames = tape_.move(moving_tap_,
                      std::min(frames, std::max(1, static_cast<int>(tape_.delay()) / 2 - MovingTap::least_delay)));
  for (size_t k = 0; k < lines_.size(); ++k) {
    moving_tap_.read_all<Lanes>(lines_[k], frames, 0, read_[k].data());
    delayed[k] = read_[k].data();
  }
  return frames;
}

template <class Lanes>
void EchoDelay::filter(const Sources& delayed, int frames) noexcept {
  const auto spell_out = [highs = high_poles_.data(), lows = low_poles_.data()](int i, float high, float low) {
    highs[i] = high;
    lows[i] = low;
  };
  for_each_frame(frames, spell_out, high_pole_, low_pole_);
  for (size_t k = 0; k < lines_.size(); ++k)
    filters_[k].process<Lanes>(delayed[k], high_poles_.data(), low_poles_.data(), filtered_[k].data(), frames);
}

/// A frozen loop skips the filters, so that it keeps every sample as it is.
void EchoDelay::feed(const Block& block, const Sources& delayed) noexcept {
  for (size_t k = 0; k < lines_.size(); ++k) {
    const size_t other = lines_.size() - 1 - k;
    const float* in = block.in[k];
    const float* raw = delayed[k];
    const float* filtered = filtered_[k].data();
    float* loop = lines_[k].head();
    const auto straight = [=](int i, float send, float feedback, float frozen) {
      loop[i] = send * in[i] + feedback * filtered[i] + frozen * raw[i];
    };
    for_each_frame(block.frames, straight, send_, feedback_, frozen_);
    if (other == k || cross_.rests_at(0)) continue;
    // In ping-pong, both inputs enter on the left, and each side feeds the other.
    const auto crossed = [=, entry = k == 0 ? 0.5F : 0.0F, other_in = block.in[other], other_raw = delayed[other],
                          other_filtered = filtered_[other].data()](int i, float send, float feedback, float frozen,
                                                                    float cross) {
      loop[i] = (1 - cross) * loop[i] +
                cross * (send * entry * (in[i] + other_in[i]) + feedback * other_filtered[i] + frozen * other_raw[i]);
    };
    for_each_frame(block.frames, crossed, send_, feedback_, frozen_, cross_);
  }
}

void EchoDelay::duck(const Block& block) noexcept {
  const size_t last = lines_.size() - 1;
  Scratch gains;
  float envelope = envelope_;
  for (int i = 0; i < block.frames; ++i) {
    const float level = std::max(std::abs(block.in[0][i]), std::abs(block.in[last][i]));
    envelope += (level > envelope ? attack_ : release_) * (level - envelope);
    gains[i] = envelope;
  }
  envelope_ = envelope;
  for_each_frame(
      block.frames, [gain = gains.data()](int i, float duck) { gain[i] = 1 - duck * gain[i] / (gain[i] + duck_knee); },
      duck_);
  for (size_t k = 0; k <= last; ++k)
    simd::for_each(block.frames, [gain = gains.data(), wet = filtered_[k].data()](int i) { wet[i] *= gain[i]; });
}

void EchoDelay::process(const Block& block) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    const size_t last = lines_.size() - 1;
    for (int done = 0; done < block.frames;) {
      Sources delayed{};
      // The envelope rests from the very frame at which ducking has faded out.
      const int most = duck_.moving() ? std::min(block.frames - done, duck_.frames_left()) : block.frames - done;
      const Block span{{block.in[0] + done, block.in[last] + done},
                       {block.out[0] + done, block.out[last] + done},
                       read<Lanes>(most, delayed)};
      filter<Lanes>(delayed, span.frames);
      feed(span, delayed);
      if (!duck_.rests_at(0)) duck(span);
      for (size_t k = 0; k <= last; ++k) {
        const auto mix = [in = span.in[k], repeats = filtered_[k].data(), out = span.out[k]](
                             int i, float dry, float wet) { out[i] = dry * in[i] + wet * repeats[i]; };
        for_each_frame(span.frames, mix, dry_, wet_);
        lines_[k].advance(span.frames);
      }
      advance_all(span.frames, tap_, high_pole_, low_pole_, send_, feedback_, frozen_, cross_, duck_, dry_, wet_);
      done += span.frames;
    }
  });
}

}  // namespace echoform
