// FLAC through libFLAC itself: libsndfile stops at the stated length, and at the first damage.
#include <FLAC/stream_decoder.h>

#include <cmath>
#include <exception>
#include <stdexcept>
#include <utility>

#include "media/decoders/decoder.hpp"

namespace echoform::media {
namespace {

/// In the stream's header: 20 bits of rate, 3 of channels, 5 of sample width and 36 of length.
constexpr int64_t flac_format_offset = 18;
constexpr uint64_t flac_length_mask = (uint64_t{1} << 36U) - 1;

/// "fLaC", then the header of a first block of 34 bytes.
bool starts_flac(std::string_view bytes) {
  return bytes.starts_with("fLaC") && (number_at(bytes, 4, 4, Endian::big) & 0x7FFFFFFFU) == 34;
}

int64_t next_flac_file(const Bytes& file) {
  constexpr int64_t piece_bytes = 1 << 20;
  constexpr int64_t overlap_bytes = 8;
  for (int64_t offset = 1; offset < file.size(); offset += piece_bytes) {
    const std::string piece = file.read(offset, piece_bytes + overlap_bytes);
    for (size_t at = piece.find("fLaC"); at != std::string::npos; at = piece.find("fLaC", at + 1)) {
      if (starts_flac(slice(piece, at))) return offset + static_cast<int64_t>(at);
    }
  }
  return file.size();
}

class FlacDecoder : public Decoder {
 public:
  FlacDecoder(Bytes file, Shape shape, int64_t stated_frames, Flaws& flaws)
      : file_(std::move(file)), shape_(shape), stated_frames_(stated_frames), flaws_(flaws) {
    const auto status = FLAC__stream_decoder_init_stream(decoder_.get(), read, nullptr, nullptr, nullptr, nullptr, take,
                                                         nullptr, note_error, this);
    if (status != FLAC__STREAM_DECODER_INIT_STATUS_OK) throw std::runtime_error("libFLAC did not start");
  }

  std::span<const float> next() override {
    samples_.clear();
    while (samples_.empty() && FLAC__stream_decoder_get_state(decoder_.get()) != FLAC__STREAM_DECODER_END_OF_STREAM) {
      if (FLAC__stream_decoder_process_single(decoder_.get()) != 0) continue;
      if (offset_ >= file_.size() || failure_) break;
      lost_step_ = true;
      FLAC__stream_decoder_flush(decoder_.get());
    }
    if (failure_) std::rethrow_exception(failure_);
    frames_ += std::ssize(samples_) / shape_.channels;
    if (samples_.empty() && frames_ < stated_frames_ && flaws_.damaged_places == 0) flaws_.truncated = true;
    if (stated_frames_ > 0 && frames_ > stated_frames_) flaws_.longer_than_stated = true;
    return samples_;
  }

 private:
  static FLAC__StreamDecoderReadStatus read(const FLAC__StreamDecoder* /*decoder*/, FLAC__byte* into, size_t* count,
                                            void* data) {
    auto& self = *static_cast<FlacDecoder*>(data);
    try {
      *count = self.file_.read(self.offset_, std::span(reinterpret_cast<char*>(into), *count));
    } catch (...) {
      self.failure_ = std::current_exception();
      return FLAC__STREAM_DECODER_READ_STATUS_ABORT;
    }
    self.offset_ += static_cast<int64_t>(*count);
    return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
  }

  static FLAC__StreamDecoderWriteStatus take(const FLAC__StreamDecoder* /*decoder*/, const FLAC__Frame* frame,
                                             const FLAC__int32* const* planes, void* data) {
    auto& self = *static_cast<FlacDecoder*>(data);
    const FLAC__FrameHeader& header = frame->header;
    const size_t channels = self.shape_.channels;
    if (header.channels != channels) {
      self.lost_step_ = true;
      return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
    }
    // Only now, so that a tag after the last frame is not taken for damage.
    if (std::exchange(self.lost_step_, false)) self.flaws_.note_damage();
    const float scale = std::ldexp(1.0F, 1 - static_cast<int>(header.bits_per_sample));
    const size_t filled = self.samples_.size();
    self.samples_.resize(filled + header.blocksize * channels);
    for (size_t channel = 0; channel < channels; ++channel) {
      float* out = &self.samples_[filled + channel];
      for (size_t i = 0; i < header.blocksize; ++i) out[i * channels] = scale * static_cast<float>(planes[channel][i]);
    }
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
  }

  static void note_error(const FLAC__StreamDecoder* /*decoder*/, FLAC__StreamDecoderErrorStatus /*status*/,
                         void* data) {
    static_cast<FlacDecoder*>(data)->lost_step_ = true;
  }

  Bytes file_;
  Shape shape_;
  int64_t stated_frames_;
  Flaws& flaws_;
  int64_t offset_ = 0, frames_ = 0;
  bool lost_step_ = false;
  std::exception_ptr failure_;
  std::vector<float> samples_;
  std::unique_ptr<FLAC__StreamDecoder, decltype(&FLAC__stream_decoder_delete)> decoder_{FLAC__stream_decoder_new(),
                                                                                        FLAC__stream_decoder_delete};
};

int flac_encoding(uint64_t bits) {
  if (bits <= 8) return SF_FORMAT_PCM_S8;
  if (bits <= 16) return SF_FORMAT_PCM_16;
  return bits <= 24 ? SF_FORMAT_PCM_24 : SF_FORMAT_PCM_32;
}

}  // namespace

Parts flac_parts(const Bytes& file) {
  Parts parts;
  for (Bytes rest = file.part(id3_length(file.read(0, 16))); starts_flac(rest.read(0, 8));) {
    const uint64_t word = number_at(rest.read(flac_format_offset, 8), 0, 8, Endian::big);
    const Shape shape{static_cast<int>(word >> 44U), static_cast<int>(word >> 41U & 7U) + 1};
    const auto stated = static_cast<int64_t>(word & flac_length_mask);
    // A length of 0 means that it is unknown.
    const Bytes stream =
        rest.part(0, next_flac_file(rest)).patched(flac_format_offset, big(word & ~flac_length_mask, 8));
    const auto open = [=](Flaws& flaws) { return std::make_unique<FlacDecoder>(stream, shape, stated, flaws); };
    parts.push_back({shape, SF_FORMAT_FLAC | flac_encoding((word >> 36U & 31U) + 1),
                     stated > 0 ? std::optional(stated) : std::nullopt, open});
    rest = rest.part(stream.size());
  }
  return parts;
}

}  // namespace echoform::media
