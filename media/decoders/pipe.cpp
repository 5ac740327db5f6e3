#include "media/decoders/pipe.hpp"

#include <algorithm>

#include "media/chunks.hpp"
#include "media/decoders/sndfile.hpp"

namespace echoform::media {
namespace {

constexpr size_t pipe_piece_bytes = 1 << 16;
/// The most that is kept in memory to look at a header, or at what follows the sound.
constexpr size_t most_peeked_bytes = 1 << 24;
/// Sound of no stated length is held back by this much, in case it turns out to be the stream's closing chunks. More
/// would delay a live source.
constexpr size_t held_back_bytes = 4096;

}  // namespace

std::string_view Pipe::peek(size_t count) {
  if (buffer_.size() - taken_ < count) buffer_.erase(0, std::exchange(taken_, 0));
  while (!ended_ && buffer_.size() - taken_ < count) {
    const size_t filled = buffer_.size();
    buffer_.resize(filled + pipe_piece_bytes);
    const size_t got = read_from_pipe(descriptor_.get(), std::span(buffer_).subspan(filled), stopping_);
    buffer_.resize(filled + got);
    ended_ = got == 0;
  }
  return slice(buffer_, taken_, count);
}

std::optional<std::string> Pipe::wav_head() {
  const size_t header_bytes = wav_dialect.header_bytes();
  size_t length = wav_dialect.first_chunk;
  if (!peek(length).starts_with("RIFF") || slice(peek(length), 8) != "WAVE") return std::nullopt;
  while (length < most_peeked_bytes) {
    const std::string_view head = peek(length + header_bytes);
    if (head.size() < length + header_bytes) break;
    if (slice(head, length, 4) == wav_dialect.sound_id) return std::string(head);
    const uint64_t size = std::min<uint64_t>(number_at(head, length + 4, 4, Endian::little), most_peeked_bytes);
    length += header_bytes + size + size % 2;
  }
  return std::nullopt;
}

std::optional<Part> Pipe::wav_part(Description& description) {
  const auto head = wav_head();
  const auto wav = head ? streamed_wav(*head, description) : std::nullopt;
  if (!head || !wav) return std::nullopt;
  take(head->size());
  stated_size_ = wav->stated_size;

  const SF_INFO bare = wav->bare;
  Part part{{bare.samplerate, bare.channels}, wav->format, std::nullopt, {}};
  if (stated_size_ > 0 && !is_placeholder(stated_size_))
    part.frames = stated_size_ / (sample_bytes(bare.format) * bare.channels);
  part.open = [this, bare](Flaws& flaws) {
    const auto source = [this, &flaws](int64_t /*offset*/, std::span<char> into) {
      size_t filled = 0;
      while (filled < into.size() && !sound_over_) filled += read_sound(into.subspan(filled), flaws);
      return filled;
    };
    return std::make_unique<SndfileDecoder>(source, INT64_MAX / 16, bare);
  };
  return part;
}

/// Asked at the stated end of the sound.
bool Pipe::is_end_of_sound() {
  const size_t padding = stated_size_ % 2 == 1 && !may_be_chunk(peek(4)) ? 1 : 0;
  const bool needs_a_look = stated_size_ > 0 && may_be_chunk(slice(peek(padding + 4), padding));
  const std::string rest(slice(peek(needs_a_look ? most_peeked_bytes : held_back_bytes), padding));
  const bool only_zeros = stated_size_ > 0 && ended_ && rest.find_first_not_of('\0') == std::string::npos;
  if (!only_zeros && !sound_ends_before(Bytes::in_memory(rest), wav_dialect)) return false;
  take(std::min(padding, peek(padding).size()));
  return true;
}

size_t Pipe::read_sound(std::span<char> into, Flaws& flaws) {
  const bool length_known = stated_size_ > 0 && !is_placeholder(stated_size_);
  if (sound_read_ == stated_size_) {
    sound_over_ = is_end_of_sound();
    if (sound_over_) return 0;
    flaws.longer_than_stated = length_known;
  }
  const bool before_stated_end = sound_read_ < stated_size_;
  if (before_stated_end) into = into.first(std::min<int64_t>(std::ssize(into), stated_size_ - sound_read_));

  const size_t wanted = into.size() + (length_known && before_stated_end ? 0 : held_back_bytes);
  std::string_view sound = peek(wanted);
  if (sound.size() < wanted)
    sound = sound.substr(0, start_of_trailing_chunks(Bytes::in_memory(std::string(sound)), wav_dialect));
  const size_t count = sound.copy(into.data(), into.size());
  take(count);
  sound_read_ += static_cast<int64_t>(count);
  sound_over_ = count == 0;
  if (sound_over_ && length_known && before_stated_end) flaws.truncated = true;
  return count;
}

Descriptor Pipe::rest_as_file() {
  Descriptor copy = temporary_file();
  for (auto piece = peek(pipe_piece_bytes); !piece.empty(); piece = peek(pipe_piece_bytes)) {
    if (!write_all(copy.get(), piece)) throw_temporary_full();
    take(piece.size());
  }
  return copy;
}

}  // namespace echoform::media
