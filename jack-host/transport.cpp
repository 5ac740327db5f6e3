#include "jack-host/transport.hpp"

#include <fmt/core.h>

#include <cmath>

#include "cli/terminal.hpp"

namespace echoform::cli {

Transport::Transport(host::Format format, media::AudioReader* source, std::string record_path)
    : format_(format),
      source_(source),
      record_path_(std::move(record_path)),
      from_audio_(size_t{4096} * format.channels) {
  if (source != nullptr) {
    const media::Description& file = source->description();
    from_file_.resize(static_cast<size_t>(file.rate / 10) * file.channels);
    converted_.resize(static_cast<size_t>(format.rate) * format.channels);
    playback_ = std::make_unique<host::Tape>(format);
    if (file.rate != format.rate) {
      resampler_.reset(soxr_create(file.rate, format.rate, format.channels, nullptr, nullptr, nullptr, nullptr));
      if (!resampler_)
        throw std::runtime_error(
            fmt::format("cannot resample {} Hz to the server's {} Hz; convert the file first", file.rate, format.rate));
    }
  }
  if (source != nullptr || !record_path_.empty()) capture_ = std::make_unique<host::Tape>(format);
}

Transport::~Transport() {
  close_tapes();
  if (thread_.joinable()) stop_thread();
}

void Transport::close_tapes() {
  if (playback_) playback_->closed = true;
  if (capture_) capture_->closed = true;
}

void Transport::start(const host::Processor& processor) {
  if (!capture_) return;
  // Only now, when nothing else can fail, is an older recording replaced.
  if (!record_path_.empty()) {
    recording_.emplace(record_path_,
                       media::Description{.rate = static_cast<int>(format_.rate), .channels = format_.channels},
                       terminal_caller(), media::AudioWriter::Appear::at_once);
  }
  trimmer_.emplace(format_, processor.latency, Tail(), [this](std::span<const float> samples) {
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

/// Empty `samples` flush the resampler.
std::span<const float> Transport::resampled(std::span<const float> samples) {
  if (!resampler_) return samples;
  size_t frames = 0;
  soxr_process(resampler_.get(), samples.empty() ? nullptr : samples.data(), samples.size() / format_.channels, nullptr,
               converted_.data(), converted_.size() / format_.channels, &frames);
  return std::span(converted_).first(frames * format_.channels);
}

void Transport::feed() {
  std::vector<float> doubled;
  while (playback_ && !playback_->closed && playback_->samples.writable() >= converted_.size()) {
    std::span<const float> samples = source_->read(from_file_);
    if (source_->description().channels < format_.channels) {
      doubled.clear();
      for (const float sample : samples) doubled.insert(doubled.end(), 2, sample);
      samples = doubled;
    }
    const auto ready = resampled(samples);
    playback_->samples.write(ready);
    frames_fed_ += static_cast<int64_t>(ready.size()) / format_.channels;
    if (samples.empty() && ready.empty()) {
      trimmer_->end_input(frames_fed_);
      playback_->closed = true;
    }
  }
}

void Transport::drain(double gap_s) {
  // Only what is there now: a freewheeling server refills it without end.
  for (size_t left = capture_->samples.readable(); left > 0 && !trimmer_->done();) {
    const size_t count = capture_->samples.read(std::span(from_audio_).first(std::min(left, from_audio_.size())));
    trimmer_->push(std::span(from_audio_).first(count), gap_s);
    left -= count;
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
  drain(Trimmer::max_tail_s);
  if (recording_) recording_->finish();
  const uint64_t lost = capture_->lost_frames + (playback_ ? playback_->lost_frames.load() : 0);
  if (lost > 0)
    warn(fmt::format("the disk was too slow, and {:.2f} s of sound were lost; use a faster one",
                     static_cast<double>(lost) / format_.rate));
}

}  // namespace echoform::cli
