#include "jack-host/files/transport.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

namespace echoform::live {

Transport::Transport(host::Format format, media::AudioReader* source, std::string record_path, media::Caller caller)
    : format_(format),
      source_(source),
      record_path_(std::move(record_path)),
      caller_(std::move(caller)),
      resampler_(format.rate, format.rate, format.channels),
      from_audio_(size_t{4096} * format.channels) {
  if (source != nullptr) player_ = std::make_unique<Player>(*source, format);
  if (source != nullptr || !record_path_.empty()) capture_ = std::make_unique<CaptureTape>(format);
}

Transport::~Transport() {
  if (thread_.joinable()) stop_thread();
}

void Transport::close_tapes() {
  if (player_) player_->tape().closed = true;
  capture_->closed = true;
}

void Transport::start(const Processor& processor) {
  if (!capture_) return;
  // Only now, when nothing else can fail, is an older recording replaced.
  if (!record_path_.empty()) {
    const media::Description description{.rate = static_cast<int>(format_.rate), .channels = format_.channels};
    recording_.emplace(record_path_, description, caller_, media::AudioWriter::Appear::at_once);
  }
  trimmer_.emplace(format_, processor.latency, host::Tail(), [this](std::span<const float> samples) {
    if (recording_) recording_->write(samples);
  });
  feed();
  thread_ = std::jthread([this, &processor](const std::stop_token& stop) {
    try {
      while (!stop.stop_requested() && !trimmer_->done()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
        feed();
        drain(processor.longest_gap_s);
      }
    } catch (const std::exception&) {
      failure_ = std::current_exception();
    }
    close_tapes();
    finished_ = true;
  });
}

void Transport::feed() {
  if (!player_) return;
  player_->fill();
  if (const auto length_s = player_->length_s()) trimmer_->end_input(std::llround(*length_s * format_.rate));
}

void Transport::drain(double gap_s) {
  // Only what is there now: a freewheeling server refills it without end.
  const uint64_t end = samples_drained_ + capture_->samples.readable();
  while (samples_drained_ < end && !trimmer_->done()) {
    if (CaptureTape::RateChange change{}; !next_change_ && capture_->rate_changes.read({&change, 1}) > 0)
      next_change_ = change;
    if (next_change_ && next_change_->position == samples_drained_) {
      trimmer_->push(resampler_.finish(), gap_s);
      resampler_ = media::Resampler(next_change_->rate, format_.rate, format_.channels);
      next_change_.reset();
      continue;
    }
    const uint64_t until = next_change_ ? std::min(end, next_change_->position) : end;
    const auto samples = std::span(from_audio_).first(std::min<uint64_t>(until - samples_drained_, from_audio_.size()));
    samples_drained_ += capture_->samples.read(samples);
    trimmer_->push(resampler_.convert(samples), gap_s);
  }
}

void Transport::stop_thread() {
  thread_.request_stop();
  for (int waits = 0; !finished_; ++waits) {
    // After a second, the other end of a pipe must have stalled.
    if (waits == 200 && source_ != nullptr) source_->stop_waiting();
    if (waits == 200 && recording_) recording_->stop_waiting();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  thread_.join();
}

void Transport::finish() {
  if (!thread_.joinable()) return;
  stop_thread();
  if (failure_) std::rethrow_exception(failure_);
  drain(host::Trimmer::max_tail_s);
  if (!trimmer_->done()) trimmer_->push(resampler_.finish(), host::Trimmer::max_tail_s);
  if (recording_) recording_->finish();
  if (const auto warning = trimmer_->warning()) caller_.warn(*warning);
  const uint64_t lost = capture_->lost_frames + (player_ ? player_->tape().lost_frames.load() : 0);
  if (lost > 0)
    caller_.warn(fmt::format("the disk was too slow, and {:.2f} s of sound were lost; use a faster one",
                             static_cast<double>(lost) / format_.rate));
}

}  // namespace echoform::live
