#include "common/effects/convolver.hpp"

#include <algorithm>
#include <utility>

namespace echoform {
namespace {

constexpr double file_crossfade_ms = 100;

Routing routing_for(const Response& response, int channels) {
  if (channels == 1) return {1, {{0, 0}}};
  if (response.channels.size() == 4) return {2, {{0, 0}, {0, 1}, {1, 0}, {1, 1}}};
  return {2, {{0, 0}, {1, 1}}};
}

}  // namespace

LoadedResponse::LoadedResponse(const Response& response, double rate, int channels)
    : source(response.channels, rate),
      convolution(source, routing_for(response, channels), source.length_with({.stretch = Trim::most_stretch}), rate,
                  TrimmedResponse::loading_credit),
      trims(response.channels[0].size() > 1),
      normal_gain(response.normal_gain),
      name(response.name) {}

Convolver::Convolver(double rate, int channels)
    : rate_(rate),
      channels_(channels),
      send_(rate, channels),
      cuts_(rate, channels),
      width_(rate),
      identity_({}, rate, channels),
      now_{&identity_, Ramp(rate, file_crossfade_ms), Ramp(rate, file_crossfade_ms)} {
  now_.in.set(1, Change::jump);
}

void Convolver::retire(LoadedResponse* response) noexcept {
  if (response != nullptr && response != &identity_) retired_.add(response);
}

LoadedResponse* Convolver::take_retired() noexcept {
  if (retired_.empty()) return nullptr;
  LoadedResponse* response = retired_[0];
  retired_.remove(0);
  return response;
}

void Convolver::reset() noexcept {
  started_ = false;
  send_.reset();
  cuts_.reset();
  for (const Voice& voice : ringing_) retire(voice.response);
  ringing_.clear();
  if (waiting_ != nullptr) take_waiting(Change::jump);
  now_.in.set(1, Change::jump);
  now_.response->convolution.reset();
}

/// Hands the controls to the current response.
void Convolver::adjust(Change change) noexcept {
  LoadedResponse& response = *now_.response;
  now_.out.set(normalize_ ? response.normal_gain : 1, change);
  if (response.trims) response.source.set(trim_);
}

void Convolver::configure(const Settings& settings, Change change) noexcept {
  send_.configure(settings.send, change);
  cuts_.configure(settings.cuts, change);
  width_.set_width(settings.width, change);
  normalize_ = settings.normalize;
  trim_ = settings.trim;
  adjust(change);
}

double Convolver::longest_gap_s() const noexcept {
  int frames = std::max(now_.response->source.wanted_length(), now_.response->convolution.frames_left());
  for (const Voice& voice : ringing_) frames = std::max(frames, voice.response->convolution.frames_left());
  return send_.predelay_s() + frames / rate_;
}

void Convolver::offer(LoadedResponse* response) noexcept {
  retire(std::exchange(waiting_, response));
  if (!started_) take_waiting(Change::jump);
}

/// The crossfade is between the inputs, so that what the old response holds rings out.
void Convolver::take_waiting(Change change) noexcept {
  if (change == Change::jump) {
    retire(now_.response);
  } else {
    now_.in.set(0, Change::glide);
    ringing_.add(now_);
  }
  now_.response = std::exchange(waiting_, nullptr);
  now_.in.set(0, Change::jump);
  now_.in.set(1, change);
  adjust(Change::jump);
}

void Convolver::play(Voice& voice, Block block) noexcept {
  for (int k = 0; k < channels_ && !voice.in.rests_at(1); ++k) {
    const float* in = block.in[k];
    float* faded = faded_in_[k].data();
    simd::vectorised(block.frames, [=, fade = voice.in](int i) { faded[i] = fade.at(i) * in[i]; });
    block.in[k] = faded;
  }
  voice.response->convolution.process(block);
  for (int k = 0; k < channels_ && !voice.out.rests_at(1); ++k) {
    const auto scale = [out = block.out[k]](int i, float gain) { out[i] *= gain; };
    simd::dispatch([&](auto) { for_each_frame(block.frames, scale, voice.out); });
  }
  advance_all(block.frames, voice.in, voice.out);
}

void Convolver::ring_out(const Block& block) noexcept {
  const Block old{.in = block.in, .out = {old_out_[0].data(), old_out_[1].data()}, .frames = block.frames};
  for (int index = ringing_.size() - 1; index >= 0; --index) {
    Voice& voice = ringing_[index];
    play(voice, old);
    for (int k = 0; k < channels_; ++k)
      simd::vectorised(block.frames, [out = block.out[k], tail = old.out[k]](int i) { out[i] += tail[i]; });
    if (voice.in.moving() || voice.response->convolution.frames_left() > 0) continue;
    retire(voice.response);
    ringing_.remove(index);
  }
}

void Convolver::process(const Block& block) noexcept {
  started_ = true;
  if (waiting_ != nullptr && !now_.in.moving() && !ringing_.full()) take_waiting(Change::glide);
  const Block wet = send_.delay(block);
  play(now_, wet);
  ring_out(wet);
  cuts_.process(wet);
  if (channels_ == 2) width_.process_in_place(wet);
  send_.mix(block);
}

}  // namespace echoform
