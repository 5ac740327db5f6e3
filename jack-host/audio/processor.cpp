#include "jack-host/audio/processor.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <thread>

namespace echoform::live {

Processor::Processor(host::Format format, PlaybackTape* playback, CaptureTape* capture)
    : channels_(format.channels), playback_(playback), capture_(capture), captured_rate_(format.rate) {}

bool Processor::playback_is_at(double rate) noexcept {
  if (playback_ == nullptr || playback_->rate == rate) return true;
  playback_->wanted_rate = rate;
  playback_->rate = 0;
  return false;
}

void Processor::read_playback(size_t frames) noexcept {
  const std::span wanted(interleaved_.data(), frames * channels_);
  // A freewheeling server has no deadline, and runs faster than any disk.
  while (freewheeling && !playback_->closed && playback_->samples.readable() < wanted.size())
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  const bool closed = playback_->closed;
  const auto missing = wanted.subspan(playback_->samples.read(wanted));
  std::fill(missing.begin(), missing.end(), 0.0F);
  if (!closed) playback_->lost_frames += missing.size() / channels_;
  for (size_t i = 0; i < wanted.size(); ++i) work_[i % channels_][i / channels_] = wanted[i];
}

void Processor::write_capture(size_t frames, double rate) noexcept {
  const CaptureTape::RateChange change{captured_samples_, rate};
  if (rate != captured_rate_ && capture_->rate_changes.write({&change, 1})) captured_rate_ = rate;

  const std::span samples(interleaved_.data(), frames * channels_);
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = work_[i % channels_][i / channels_];
  while (freewheeling && !capture_->closed && capture_->samples.writable() < samples.size())
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  if (capture_->closed) return;
  if (capture_->samples.write(samples)) {
    captured_samples_ += samples.size();
  } else {
    capture_->lost_frames += frames;
  }
}

void Processor::meter(std::atomic<float>& peak, size_t frames) noexcept {
  float largest = 0;
  for (size_t channel = 0; channel < channels_; ++channel) {
    for (size_t i = 0; i < frames; ++i) largest = std::max(largest, std::abs(work_[channel][i]));
  }
  if (largest > peak) peak = largest;
  if (largest >= 0.9999F) ++clipped_blocks;
}

void Processor::bypass_and_mute(size_t frames, double rate) noexcept {
  const int count = static_cast<int>(frames);
  const host::Fade::Line wet = chain_heard.advance(count, rate);
  const host::Fade::Line level = output_heard.advance(count, rate);
  for (size_t channel = 0; channel < channels_; ++channel) {
    auto& sound = work_[channel];
    auto& dry = dry_[channel];
    // With the chain's latency, the two sides of a comparison stay in step, and so does a recording.
    dry_delays_[channel].process(std::span(dry).first(frames), latency);
    if (wet.rests_at(1) && level.rests_at(1)) continue;
    for (int i = 0; i < count; ++i) {
      const float input = std::isfinite(dry[i]) ? dry[i] : 0;
      sound[i] = level.at(i) * std::lerp(input, sound[i], wet.at(i));
    }
  }
}

void Processor::process_block(const host::Chain& running, const Cycle& cycle, size_t offset, size_t frames) noexcept {
  if (playback_ != nullptr) read_playback(frames);
  for (size_t channel = 0; channel < channels_; ++channel) {
    if (playback_ == nullptr) std::copy_n(cycle.in[channel] + offset, frames, work_[channel].data());
    std::copy_n(work_[channel].data(), frames, dry_[channel].data());
  }
  meter(input_peak, frames);

  const host::Context context{.reference = {cycle.reference[0] + offset, cycle.reference[1] + offset},
                              .position = cycle.position.after(static_cast<int64_t>(offset), cycle.rate),
                              .freewheeling = freewheeling};
  const std::array pointers{work_[0].data(), work_[1].data()};
  running.process(host::Channels(pointers).first(channels_), static_cast<int>(frames), context);
  latency = running.latency();
  longest_gap_s = running.longest_gap_s();
  bypass_and_mute(frames, cycle.rate);

  meter(output_peak, frames);
  if (capture_ != nullptr) write_capture(frames, cycle.rate);
  for (size_t side = 0; side < 2; ++side) std::copy_n(work_[side % channels_].data(), frames, cycle.out[side] + offset);
}

void Processor::process(const Cycle& cycle) noexcept {
  if (rolling && playback_is_at(cycle.rate)) {
    const host::Chain& running = *chain;
    for (size_t offset = 0; offset < cycle.frames; offset += host::max_block)
      process_block(running, cycle, offset, std::min<size_t>(cycle.frames - offset, host::max_block));
  } else {
    for (float* out : cycle.out) std::fill_n(out, cycle.frames, 0.0F);
  }
  ++cycles;
}

}  // namespace echoform::live
