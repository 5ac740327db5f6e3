#include "jack-host/processor.hpp"

#include <chrono>
#include <cmath>

namespace echoform::host {

Processor::Processor(int channels, Tape* playback, Tape* capture)
    : channels_(channels), playback_(playback), capture_(capture) {}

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

void Processor::write_capture(size_t frames) noexcept {
  const std::span samples(interleaved_.data(), frames * channels_);
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = work_[i % channels_][i / channels_];
  while (freewheeling && !capture_->closed && capture_->samples.writable() < samples.size())
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  if (!capture_->closed && !capture_->samples.write(samples)) capture_->lost_frames += frames;
}

void Processor::meter(std::atomic<float>& peak, size_t frames) noexcept {
  float largest = 0;
  for (size_t channel = 0; channel < channels_; ++channel) {
    for (size_t i = 0; i < frames; ++i) largest = std::max(largest, std::abs(work_[channel][i]));
  }
  if (largest > peak) peak = largest;
  if (largest >= 0.9999F) ++clipped_blocks;
}

void Processor::process(const Buffers& buffers) noexcept {
  const Chain* running = rolling ? chain.load() : nullptr;
  for (size_t done = 0; done < buffers.frames; done += max_block) {
    const size_t frames = std::min<size_t>(buffers.frames - done, max_block);
    if (running != nullptr) {
      if (playback_ != nullptr) {
        read_playback(frames);
      } else {
        for (size_t channel = 0; channel < channels_; ++channel)
          std::copy_n(buffers.in[channel] + done, frames, work_[channel].data());
      }
      meter(input_peak, frames);
      const std::array pointers{work_[0].data(), work_[1].data()};
      running->process(Channels(pointers).first(channels_), static_cast<int>(frames));
      meter(output_peak, frames);
      latency = running->latency();
      longest_gap_s = running->longest_gap_s();
      if (capture_ != nullptr) write_capture(frames);
    }
    for (size_t side = 0; side < 2; ++side)
      std::copy_n(work_[side % channels_].data(), frames, buffers.out[side] + done);
  }
  ++cycles;
}

}  // namespace echoform::host
