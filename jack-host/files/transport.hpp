#pragma once

#include <atomic>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "chain/trimmer.hpp"
#include "jack-host/audio/processor.hpp"
#include "jack-host/files/player.hpp"
#include "media/writer.hpp"

namespace echoform::live {

/// The files of a live run. A thread of its own plays one into the processor and records its output. The recording
/// keeps the rate that it began with, whatever the server does.
class Transport {
 public:
  /// `source` may be null, and `record_path` empty.
  Transport(host::Format format, media::AudioReader* source, std::string record_path, media::Caller caller);
  ~Transport();
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;

  PlaybackTape* playback() { return player_ ? &player_->tape() : nullptr; }
  CaptureTape* capture() { return capture_.get(); }

  void start(const Processor& processor);
  /// The played file and its tail are over, or a file has failed.
  [[nodiscard]] bool finished() const { return finished_; }
  /// Call once the audio has stopped. Completes the recording, and throws what went wrong on the thread.
  void finish();

 private:
  void feed();
  void drain(double gap_s);
  void close_tapes();
  void stop_thread();

  host::Format format_;
  media::AudioReader* source_;
  std::string record_path_;
  media::Caller caller_;
  std::unique_ptr<Player> player_;
  std::unique_ptr<CaptureTape> capture_;
  /// From the server's rate to the recording's.
  media::Resampler resampler_;
  std::optional<CaptureTape::RateChange> next_change_;
  uint64_t samples_drained_ = 0;
  std::vector<float> from_audio_;
  std::optional<host::Trimmer> trimmer_;
  std::optional<media::AudioWriter> recording_;
  std::atomic<bool> finished_ = false;
  std::exception_ptr failure_;
  std::jthread thread_;
};

}  // namespace echoform::live
