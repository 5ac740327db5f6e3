#pragma once

#include <soxr.h>

#include <thread>

#include "chain/trimmer.hpp"
#include "jack-host/processor.hpp"
#include "media/reader.hpp"
#include "media/writer.hpp"

namespace echoform::cli {

/// The files of a live run. A thread of its own plays one into the processor and records its output.
class Transport {
 public:
  /// `source` may be null, and `record_path` empty.
  Transport(host::Format format, media::AudioReader* source, std::string record_path);
  ~Transport();
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;

  host::Tape* playback() { return playback_.get(); }
  host::Tape* capture() { return capture_.get(); }

  void start(const host::Processor& processor);
  /// The played file and its tail are over, or a file has failed.
  [[nodiscard]] bool finished() const { return finished_; }
  /// Call once the audio has stopped. Completes the recording, and throws what went wrong on the thread.
  void finish();

 private:
  void feed();
  void drain(double gap_s);
  std::span<const float> resampled(std::span<const float> samples);
  void close_tapes();
  void stop_thread();

  host::Format format_;
  media::AudioReader* source_;
  std::string record_path_;
  std::unique_ptr<soxr, decltype(&soxr_delete)> resampler_{nullptr, soxr_delete};
  std::optional<media::AudioWriter> recording_;
  std::optional<Trimmer> trimmer_;
  std::unique_ptr<host::Tape> playback_, capture_;
  std::vector<float> from_file_, converted_, from_audio_;
  int64_t frames_fed_ = 0;
  std::atomic<bool> finished_ = false;
  std::exception_ptr failure_;
  std::jthread thread_;
};

}  // namespace echoform::cli
