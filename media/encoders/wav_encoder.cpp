// WAV and RF64. libsndfile converts the samples, but the chunks are ours: it writes no WAV to a pipe, cannot tell
// beforehand whether a file will pass 4 GB, and drops most metadata.
#include <algorithm>

#include "media/channel_order.hpp"
#include "media/decoders/sndfile.hpp"
#include "media/encoders/sample_writer.hpp"
#include "media/encoders/wav_header.hpp"
#include "media/metadata/chunk_metadata.hpp"

namespace echoform::media {
namespace {

int wav_format_tag(int encoding) {
  switch (encoding) {
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE: return 3;
    case SF_FORMAT_ALAW: return 6;
    case SF_FORMAT_ULAW: return 7;
    default: return 1;
  }
}

std::string format_chunk(const WavHeader& header) {
  constexpr int extensible = 0xFFFE;
  const std::string guid_end("\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 14);
  const auto [rate, channels] = header.shape;
  const int tag = wav_format_tag(header.encoding);
  const int width = sample_bytes(header.encoding);
  std::string bytes = little(channels > 2 ? extensible : tag, 2) + little(channels, 2) + little(rate, 4);
  bytes += little(rate * channels * width, 4) + little(channels * width, 2) + little(8 * width, 2);
  if (channels > 2) {
    bytes += little(22, 2) + little(8 * width, 2) + little(header.channel_mask, 4) + little(tag, 2) + guid_end;
  } else if (tag != 1) {
    bytes += little(0, 2);
  }
  return wav_dialect.framed({"fmt ", bytes});
}

WavHeader::Form wav_form(const Target& target, int encoding) {
  // The stated length may be wrong, and a tail may be added.
  constexpr double surely_small_bytes = 1e9;
  const Description& source = target.source;
  if (target.container.type == SF_FORMAT_RF64) return WavHeader::Form::rf64;
  const double bytes =
      static_cast<double>(source.frames.value_or(INT64_MAX)) * source.channels * sample_bytes(encoding);
  return target.stream || bytes < surely_small_bytes ? WavHeader::Form::plain : WavHeader::Form::growing;
}

/// Field recorders and their software expect these at the start. But libsndfile cannot find the sound of an RF64 file
/// behind a chunk of odd size.
bool goes_first(const Chunk& chunk, WavHeader::Form form) {
  const bool expected_first = chunk.id == "bext" || chunk.id == "iXML" || chunk.bytes.starts_with("INFO");
  return expected_first && (form == WavHeader::Form::plain || chunk.bytes.size() % 2 == 0);
}

class WavEncoder : public Encoder {
 public:
  explicit WavEncoder(const Target& target) : target_(target) {
    const Description& source = target.source;
    const int encoding = format_for(target.container, source) & SF_FORMAT_SUBMASK;
    header_ = {source.shape(), encoding, wav_form(target, encoding), channel_mask(source.channel_map)};
    for (const Chunk& chunk : target.stream ? std::vector<Chunk>() : chunks_for(Family::wav, source)) {
      if (goes_first(chunk, header_.form)) {
        header_.chunks.push_back(chunk);
      } else {
        trailer_ += wav_dialect.framed(chunk);
      }
    }
    const std::string start = header_.bytes(std::nullopt);
    sound_offset_ = std::ssize(start);
    const bool written = target.stream ? write_to_pipe(target.descriptor, start, target.stopping)
                                       : write_at(target.descriptor, 0, start);
    if (!written) throw_write_failed(target);
    const SF_INFO bare{
        .samplerate = source.rate, .channels = source.channels, .format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding};
    writer_ = std::make_unique<SampleWriter>(target, bare, sound_offset_);
  }

  [[nodiscard]] bool limits() const override { return integer_bits(header_.encoding) > 0; }
  [[nodiscard]] bool lossy() const override { return false; }
  void write(std::span<const float> samples) override { writer_->write(samples); }
  void secure() override { put(0, header_.bytes(writer_->bytes())); }

  void finish(int64_t /*frames*/) override {
    writer_->close();
    const int64_t sound_bytes = writer_->bytes();
    if (sound_bytes % 2 == 1) trailer_.insert(0, 1, '\0');
    put(sound_offset_ + sound_bytes, trailer_);
    put(0, header_.bytes(sound_bytes, trailer_.size()));
  }

 private:
  void put(int64_t offset, std::string_view bytes) const {
    if (!target_.stream && !write_at(target_.descriptor, offset, bytes)) throw_write_failed(target_);
  }

  Target target_;
  WavHeader header_{};
  int64_t sound_offset_ = 0;
  std::string trailer_;
  std::unique_ptr<SampleWriter> writer_;
};

}  // namespace

std::string WavHeader::bytes(std::optional<uint64_t> sound_bytes, uint64_t trailing_bytes) const {
  constexpr size_t ds64_bytes = 36;
  const uint64_t sound = sound_bytes.value_or(0);
  const uint64_t frames = sound / (sample_bytes(encoding) * shape.channels);
  std::string middle = format_chunk(*this);
  for (const Chunk& chunk : chunks) middle += wav_dialect.framed(chunk);
  const uint64_t riff = 4 + (form == Form::plain ? 0 : ds64_bytes) + middle.size() + 8 + sound + trailing_bytes;

  const bool fits = riff < UINT32_MAX;
  const bool rf64 = form == Form::rf64 || (form == Form::growing && !fits);
  if (rf64) {
    middle.insert(0,
                  wav_dialect.framed({"ds64", little(riff, 8) + little(sound, 8) + little(frames, 8) + little(0, 4)}));
  } else if (form == Form::growing) {
    middle.insert(0, wav_dialect.framed({"JUNK", std::string(ds64_bytes - 8, '\0')}));
  }
  const auto size = [&](uint64_t count) { return little(sound_bytes && fits && !rf64 ? count : UINT32_MAX, 4); };
  return (rf64 ? "RF64" : "RIFF") + size(riff) + "WAVE" + middle + "data" + size(sound);
}

std::unique_ptr<Encoder> wav_encoder(const Target& target) { return std::make_unique<WavEncoder>(target); }

}  // namespace echoform::media
