#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "jack-host/files/tape.hpp"
#include "media/converting_reader.hpp"

namespace echoform::live {

/// Keeps a tape filled from a file, at whatever rate the server has. It belongs to the file thread.
class Player {
 public:
  Player(media::AudioReader& file, host::Format format);

  PlaybackTape& tape() { return tape_; }
  void fill();
  /// The file's duration, once its end has been read.
  [[nodiscard]] std::optional<double> length_s() const;

 private:
  [[nodiscard]] int64_t frames_read() const;
  [[nodiscard]] int64_t frames_played() const;
  void change_rate(double rate);
  void forget_played();
  void convert_next_piece();

  double file_rate_, rate_;
  size_t channels_;
  media::ConvertingReader file_;
  media::Resampler resampler_;
  PlaybackTape tape_;
  /// The file from frame `kept_from_` on, as it was read. After a change of rate, what was not played is needed again.
  std::deque<float> kept_;
  int64_t kept_from_ = 0;
  /// The file's frames at which the resampler started, and that it takes next.
  int64_t started_at_ = 0, next_frame_ = 0;
  /// Since the resampler started.
  int64_t frames_taped_ = 0;
  /// Converted, and waiting for room on the tape.
  std::vector<float> waiting_;
  bool file_ended_ = false, all_converted_ = false;
};

}  // namespace echoform::live
