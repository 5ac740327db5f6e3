#include "common/blocks/convolution/spillover.hpp"

#include <algorithm>

namespace echoform {
namespace {

constexpr double handover_ms = 50;
/// How much faster than real time an old tail is worked out. More lets the next change come sooner, and makes the
/// blocks in between slower.
constexpr int tail_speed = 8;

/// A crossfade of whole ticks, so that the leaving engine ends it on a tick.
Ramp handover_fade(double rate) {
  const int ticks = to_frames(handover_ms, rate) / convolution_tick + 1;
  return Ramp(rate, 1000.0 * ticks * convolution_tick / rate);
}

}  // namespace

Spillover::Spillover(ResponseSource& source, const Routing& routing, int max_length, double rate, double loading_credit)
    : source_(source),
      channels_(routing.channels),
      credit_per_tick_(loading_credit * convolution_tick * static_cast<double>(routing.paths.size())),
      voices_{Voice(slicer_, routing, max_length), Voice(slicer_, routing, max_length)},
      fade_(handover_fade(rate)),
      tails_(routing.channels, ComingSound(max_length)) {}

void Spillover::reset() noexcept {
  for (Voice& voice : voices_) voice.ticks_left = 0;
  for (ComingSound& tail : tails_) tail.reset();
  fade_.set(1, Change::jump);
  loaded_ = false;
}

int Spillover::frames_left() const noexcept {
  const int playing_frames = voices_[playing_].ticks_left * convolution_tick;
  const int leaving_frames = voices_[1 - playing_].ticks_left * convolution_tick;
  return std::max(playing_frames, leaving_frames + tails_[0].frames_left());
}

void Spillover::load() noexcept {
  loading_ = {};
  slicer_.reset();
  source_.restart();
  playing().length = source_.length();
  playing().engine.reset(source_.length());
  loading_ = playing().loader.load(source_);
  loaded_ = true;
}

void Spillover::store_tail() noexcept {
  Voice& voice = leaving();
  const Block tick{.in = {silence_.data(), silence_.data()},
                   .out = {old_out_[0].data(), old_out_[1].data()},
                   .frames = convolution_tick};
  for (int turn = 0; turn < tail_speed && voice.ticks_left > 0; ++turn) {
    voice.engine.process(tick);
    for (int k = 0; k < channels_; ++k)
      tails_[k].add(stored_frames_, convolution_tick, [tail = tick.out[k]](int i) { return tail[i]; });
    stored_frames_ += convolution_tick;
    --voice.ticks_left;
  }
  stored_frames_ -= convolution_tick;  // This tick is about to be played.
}

void Spillover::start_tick() noexcept {
  const bool other_is_free = !fade_.moving() && leaving().ticks_left == 0;
  if (other_is_free && loading_.done() && source_.changed()) {
    playing_ = 1 - playing_;
    load();
    fade_.set(0, Change::jump);
    fade_.set(1, Change::glide);
    stored_frames_ = 0;
  }
  if (!loading_.done()) slicer_.run(credit_per_tick_);
  if (!fade_.moving() && leaving().ticks_left > 0) store_tail();
}

void Spillover::play(Voice& voice, const Block& span) noexcept {  // NOLINT(readability-make-member-function-const)
  const auto sounds = [](float sample) { return sample != 0; };
  for (int k = 0; k < channels_; ++k) {
    // Counts this tick, and the one in which the response ends.
    if (std::any_of(span.in[k], span.in[k] + span.frames, sounds))
      voice.ticks_left = voice.length / convolution_tick + 2;
  }
  const bool ends_tick = span.frames == voice.engine.frames_to_tick();
  voice.engine.process(span);
  if (ends_tick && voice.ticks_left > 0) --voice.ticks_left;
}

void Spillover::crossfade(const Block& span) noexcept {
  Block new_span = span;
  Block old_span = span;
  for (int k = 0; k < channels_; ++k) {
    const float* in = span.in[k];
    float* new_in = new_in_[k].data();
    float* old_in = old_in_[k].data();
    simd::vectorised(span.frames, [=, fade = fade_](int i) {
      new_in[i] = fade.at(i) * in[i];
      old_in[i] = in[i] - new_in[i];
    });
    new_span.in[k] = new_in;
    old_span.in[k] = old_in;
    old_span.out[k] = old_out_[k].data();
  }
  play(playing(), new_span);
  play(leaving(), old_span);
  for (int k = 0; k < channels_; ++k)
    simd::vectorised(span.frames, [out = span.out[k], old = old_span.out[k]](int i) { out[i] += old[i]; });
  fade_.advance(span.frames);
}

void Spillover::process(const Block& block) noexcept {
  if (!loaded_) load();
  for (int done = 0; done < block.frames;) {
    if (playing().engine.frames_to_tick() == convolution_tick) start_tick();
    Block span{.frames = std::min(block.frames - done, playing().engine.frames_to_tick())};
    for (int k = 0; k < channels_; ++k) {
      span.in[k] = block.in[k] + done;
      span.out[k] = block.out[k] + done;
    }
    if (fade_.moving()) {
      crossfade(span);
    } else {
      play(playing(), span);
    }
    for (int k = 0; k < channels_; ++k) tails_[k].play(span.out[k], span.frames);
    done += span.frames;
  }
}

}  // namespace echoform
