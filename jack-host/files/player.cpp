#include "jack-host/files/player.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace echoform::live {
namespace {

/// Little, so that a slow pipe does not hold back what has come.
constexpr size_t played_piece_frames = 4096;
/// After a change of rate, the sound goes on once this much is ready. More would lengthen the pause.
constexpr double head_start_s = 0.5;

}  // namespace

Player::Player(media::AudioReader& file, host::Format format)
    : file_rate_(file.description().rate),
      rate_(format.rate),
      channels_(format.channels),
      file_(file, file_rate_, format.channels),
      resampler_(file_rate_, rate_, format.channels),
      tape_(format) {}

int64_t Player::frames_read() const { return kept_from_ + static_cast<int64_t>(kept_.size() / channels_); }

int64_t Player::frames_played() const {
  const auto from_tape = frames_taped_ - static_cast<int64_t>(tape_.samples.readable() / channels_);
  return std::min<int64_t>(started_at_ + std::llround(static_cast<double>(from_tape) * file_rate_ / rate_),
                           next_frame_);
}

std::optional<double> Player::length_s() const {
  if (!file_ended_) return std::nullopt;
  return static_cast<double>(frames_read()) / file_rate_;
}

void Player::forget_played() {
  const int64_t played = frames_played();
  kept_.erase(kept_.begin(), kept_.begin() + (played - kept_from_) * static_cast<int64_t>(channels_));
  kept_from_ = played;
}

void Player::change_rate(double rate) {
  started_at_ = next_frame_ = frames_played();
  waiting_.resize(tape_.samples.readable());
  tape_.samples.read(waiting_);
  waiting_.clear();
  frames_taped_ = 0;
  rate_ = rate;
  resampler_ = media::Resampler(file_rate_, rate, static_cast<int>(channels_));
  all_converted_ = false;
  tape_.closed = false;
}

void Player::convert_next_piece() {
  std::vector<float> piece(played_piece_frames * channels_);
  if (next_frame_ == frames_read() && !file_ended_) {
    const auto samples = file_.read(piece);
    kept_.insert(kept_.end(), samples.begin(), samples.end());
    file_ended_ = samples.empty();
  }
  const int64_t frames = std::min<int64_t>(frames_read() - next_frame_, played_piece_frames);
  piece.resize(frames * channels_);
  std::copy_n(kept_.begin() + (next_frame_ - kept_from_) * static_cast<int64_t>(channels_), piece.size(),
              piece.begin());
  next_frame_ += frames;
  all_converted_ = frames == 0;
  const auto converted = all_converted_ ? resampler_.finish() : resampler_.convert(piece);
  waiting_.assign(converted.begin(), converted.end());
}

void Player::fill() {
  bool paused = tape_.rate == 0;
  if (paused) change_rate(tape_.wanted_rate);
  forget_played();
  // No more than there is room for now: a freewheeling server empties the tape without end.
  for (size_t room = tape_.samples.writable(); !tape_.closed && waiting_.size() <= room;) {
    tape_.samples.write(waiting_);
    room -= waiting_.size();
    frames_taped_ += static_cast<int64_t>(waiting_.size() / channels_);
    waiting_.clear();
    const bool has_head_start = static_cast<double>(frames_taped_) > head_start_s * rate_;
    if (has_head_start && std::exchange(paused, false)) tape_.rate = rate_;
    if (all_converted_) {
      tape_.closed = true;
    } else {
      convert_next_piece();
    }
  }
  if (paused) tape_.rate = rate_;
}

}  // namespace echoform::live
