#include "common/effects/echo.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace echoform {
namespace {

/// What the play head needs, when the saturator and the blur have taken their part of a short delay.
constexpr int least_delay_frames = 8;
/// A low cut that has been on never stops altogether, or what it holds would stay in the loop as DC.
constexpr float lowest_cut_hz = 1;

float pole_for(double hz, double rate) { return static_cast<float>(std::exp(-2 * std::numbers::pi * hz / rate)); }

}  // namespace

EchoDelay::Side::Side(double rate, int index)
    : line(to_frames(max_delay_ms + tape::Wobble::widest_ms, rate)), head(rate), saturator(rate), smear(rate, index) {}

EchoDelay::EchoDelay(double rate, int channels)
    : rate_(rate), tap_tempo_(rate), wobble_(rate), ducker_(rate, channels) {
  sides_.reserve(channels);
  for (int index = 0; index < channels; ++index) sides_.emplace_back(rate, index);
  for (Ramp* ramp : {&high_pole_, &low_pole_, &send_, &feedback_, &frozen_, &cross_, &dry_, &wet_}) *ramp = Ramp(rate);
}

void EchoDelay::reset() noexcept {
  for (Side& side : sides_) {
    side.line.reset();
    side.high_cut = {};
    side.low_cut = {};
    side.saturator.reset();
    side.smear.reset();
  }
  tap_tempo_.reset();
  wobble_.reset();
  ducker_.reset();
  frame_ = 0;
}

float EchoDelay::delay_ms(const Settings& settings, int side, std::optional<float> tapped_bpm) noexcept {
  constexpr double ms_per_minute = 60000;
  const Time& time = settings.times[side];
  const float bpm = tapped_bpm.value_or(settings.bpm);
  double beats = time.beats;
  // The right side keeps its proportion to the left.
  if (beats == 0 && tapped_bpm && settings.times[0].beats == 0) beats = time.ms / settings.times[0].ms;
  const float ms = beats > 0 ? static_cast<float>(beats * ms_per_minute / bpm) : time.ms;
  return std::clamp(ms, min_delay_ms, max_delay_ms);
}

/// The saturator and the blur take time, so the head reads earlier by as much.
void EchoDelay::set_times(Change change) noexcept {
  const bool saturates = settings_.saturation > 0;
  const bool frozen = frozen_.target() == 1;
  tapped_bpm_ = tap_tempo_.bpm().value_or(0);
  for (int index = 0; Side & side : sides_) {
    const int delay = to_frames(delay_ms(settings_, index++, tap_tempo_.bpm()), rate_);
    side.saturator.set(saturates, frozen ? 0 : settings_.saturation, change);
    side.smear.set(settings_.diffusion, delay, change);
    const int latency = (saturates ? tape::Saturator::latency : 0) + side.smear.latency();
    side.head.set(std::max(least_delay_frames, delay - latency), settings_.tape, change);
  }
  take_stock();
}

void EchoDelay::set_cuts(Change change) noexcept {
  const bool low_cut_was_on = change == Change::glide && low_pole_.target() < 1;
  const float low_cut_hz = std::max(settings_.low_cut_hz, low_cut_was_on ? lowest_cut_hz : 0);
  low_pole_.set(pole_for(low_cut_hz, rate_), change);
  high_pole_.set(settings_.high_cut_hz > 0 ? pole_for(settings_.high_cut_hz, rate_) : 0, change);
}

void EchoDelay::configure(const Settings& settings, Change change) noexcept {
  settings_ = settings;
  const bool frozen = settings.freeze && !settings.ringing_out;
  send_.set(frozen || settings.ringing_out ? 0 : 1, change);
  feedback_.set(frozen ? 0 : settings.feedback, change);
  frozen_.set(frozen ? 1 : 0, change);
  cross_.set(settings.ping_pong ? 1 : 0, change);
  dry_.set(settings.ringing_out ? 1 : settings.dry, change);
  wet_.set(settings.wet, change);
  ducker_.set(settings.duck, change);
  // Reading between samples would dull a frozen loop a little more each time round.
  wobble_.set(frozen ? 0 : settings.wow, frozen ? 0 : settings.flutter, change);
  tap_tempo_.update({settings.bpm, settings.times[0].ms}, settings.tap_pressed, frame_);
  set_cuts(change);
  set_times(change);
}

bool EchoDelay::restore(std::string_view text) {
  if (!tap_tempo_.restore(text)) return false;
  if (frame_ > 0) set_times(Change::glide);
  return true;
}

/// Works out what need not be asked again while nothing changes.
void EchoDelay::take_stock() noexcept {
  const bool glides = high_pole_.moving() || low_pole_.moving() || feedback_.moving() || dry_.moving() || wet_.moving();
  const bool straight = send_.rests_at(1) && frozen_.rests_at(0) && cross_.rests_at(0);
  plain_frames_ = !glides && straight && wobble_.off() && ducker_.off() ? max_frames : 0;
  double longest = 0;
  for (const Side& side : sides_) {
    const bool plain = side.head.rests() && side.saturator.off() && side.smear.off();
    plain_frames_ = plain ? std::min(plain_frames_, side.head.delay()) : 0;
    const int latency = (side.saturator.off() ? 0 : tape::Saturator::latency) + side.smear.latency();
    longest = std::max(longest, side.head.longest_delay() + latency);
  }
  longest_gap_s_ = longest / rate_ + (wobble_.off() ? 0 : tape::Wobble::widest_ms / 1000);
}

/// Points `delayed` at as many frames as can be read at once, and returns how many.
int EchoDelay::read(int frames, Sources& delayed) noexcept {
  const bool wobbles = !wobble_.off();
  for (Side& side : sides_) frames = side.head.prepare(frames, wobbles);
  if (wobbles) wobble_.next(static_cast<int>(frame_ % max_frames), frames, wobble_offsets_.data());
  for (size_t k = 0; k < sides_.size(); ++k) {
    Side& side = sides_[k];
    const float* played = side.head.read(side.line, frames, wobbles ? wobble_offsets_.data() : nullptr);
    const float* saturated = side.saturator.process(played, frames);
    delayed[k] = side.smear.process(saturated, frames);
  }
  return frames;
}

template <class Lanes>
void EchoDelay::filter(const Sources& delayed, int frames) noexcept {
  float* highs = high_poles_.data();
  float* lows = low_poles_.data();
  const auto spell_out = [=](int i, float high, float low) {
    highs[i] = high;
    lows[i] = low;
  };
  for_each_frame(frames, spell_out, high_pole_, low_pole_);
  const auto high_pole = [highs](int at) { return Lanes::load(highs + at); };
  const auto low_pole = [lows](int at) { return Lanes::load(lows + at); };
  for (size_t k = 0; k < sides_.size(); ++k) {
    float* filtered = sides_[k].filtered.data();
    sides_[k].high_cut.low_pass<Lanes>(delayed[k], high_pole, filtered, frames);
    const float* earlier_lows = sides_[k].low_cut.earlier_lows<Lanes>(filtered, low_pole, frames);
    simd::for_each(frames,
                   [=](int i) { filtered[i] = tape::OnePole::high_pass(filtered[i], earlier_lows[i], lows[i]); });
  }
}

/// A frozen loop skips the filters, so that it keeps every sample as it is.
template <class Lanes>
void EchoDelay::feed(const Block& span, const Sources& delayed) noexcept {
  for (size_t k = 0; k < sides_.size(); ++k) {
    const float* in = span.in[k];
    const float* raw = delayed[k];
    const float* filtered = sides_[k].filtered.data();
    float* loop = sides_[k].line.head();
    const auto straight = [=](int i, float send, float feedback, float frozen) {
      loop[i] = Lanes::multiply_add(feedback, filtered[i], send * in[i]) + frozen * raw[i];
    };
    for_each_frame(span.frames, straight, send_, feedback_, frozen_);

    const size_t other = sides_.size() - 1 - k;
    if (other == k || cross_.rests_at(0)) continue;
    // In ping-pong, both inputs enter on the left, and each side feeds the other.
    const float entry = k == 0 ? 0.5F : 0.0F;
    const float* other_in = span.in[other];
    const float* other_raw = delayed[other];
    const float* other_filtered = sides_[other].filtered.data();
    const auto crossed = [=](int i, float send, float feedback, float frozen, float cross) {
      const float bounced = send * entry * (in[i] + other_in[i]) + feedback * other_filtered[i] + frozen * other_raw[i];
      loop[i] = (1 - cross) * loop[i] + cross * bounced;
    };
    for_each_frame(span.frames, crossed, send_, feedback_, frozen_, cross_);
  }
  for (Side& side : sides_) side.line.advance(span.frames);
}

template <class Lanes>
void EchoDelay::mix(const Block& span) noexcept {
  ducker_.process({span.in, {sides_.front().filtered.data(), sides_.back().filtered.data()}, span.frames});
  for (size_t k = 0; k < sides_.size(); ++k) {
    const float* in = span.in[k];
    const float* repeats = sides_[k].filtered.data();
    float* out = span.out[k];
    const auto add = [=](int i, float dry, float wet) { out[i] = Lanes::multiply_add(wet, repeats[i], dry * in[i]); };
    for_each_frame(span.frames, add, dry_, wet_);
  }
}

void EchoDelay::process_fully(const Block& block) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    const size_t last = sides_.size() - 1;
    for (int done = 0; done < block.frames;) {
      Sources delayed{};
      const Block span{.in = {block.in[0] + done, block.in[last] + done},
                       .out = {block.out[0] + done, block.out[last] + done},
                       .frames = read(block.frames - done, delayed)};
      filter<Lanes>(delayed, span.frames);
      feed<Lanes>(span, delayed);
      mix<Lanes>(span);
      advance_all(span.frames, high_pole_, low_pole_, send_, feedback_, frozen_, cross_, dry_, wet_);
      frame_ += span.frames;
      done += span.frames;
    }
  });
  take_stock();
}

/// The very same samples as `process_fully` would give, with all that is off left out.
void EchoDelay::process_plainly(const Block& block) noexcept {
  simd::dispatch([&]<class Lanes>(Lanes) {
    const auto steady = [](const Ramp& ramp) {
      return [vector = typename Lanes::Floats{} + ramp.target()](int /*at*/) { return vector; };
    };
    const int frames = block.frames;
    const float feedback = feedback_.target();
    const float low_pole = low_pole_.target();
    const float dry = dry_.target();
    const float wet = wet_.target();
    for (size_t k = 0; k < sides_.size(); ++k) {
      Side& side = sides_[k];
      const float* in = block.in[k];
      float* darkened = side.filtered.data();
      float* loop = side.line.head();
      float* out = block.out[k];
      side.high_cut.low_pass<Lanes>(side.line.past(side.head.delay()), steady(high_pole_), darkened, frames);
      const float* earlier_lows = side.low_cut.earlier_lows<Lanes>(darkened, steady(low_pole_), frames);
      simd::for_each(frames, [=](int i) {
        const float repeat = tape::OnePole::high_pass(darkened[i], earlier_lows[i], low_pole);
        const float fresh = sanitised(in[i]);
        loop[i] = Lanes::multiply_add(feedback, repeat, fresh);
        out[i] = Lanes::multiply_add(wet, repeat, dry * fresh);
      });
      side.line.advance(frames);
    }
  });
  frame_ += block.frames;
}

bool EchoDelay::process_raw(const Block& block) noexcept {
  if (block.frames > plain_frames_) return false;
  process_plainly(block);
  return true;
}

void EchoDelay::process(const Block& block) noexcept {
  if (!process_raw(block)) process_fully(block);
}

}  // namespace echoform
