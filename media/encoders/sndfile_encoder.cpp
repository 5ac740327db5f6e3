#include <stdexcept>

#include "media/decoders/sndfile.hpp"
#include "media/encoders/sample_writer.hpp"
#include "media/metadata/chunk_metadata.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {
namespace {

/// For a lossy codec, a level high enough in quality for sound that may have been through one before.
std::optional<double> lossy_compression(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_MPEG_LAYER_III: return 0;  // LAME's -V0
    case SF_FORMAT_VORBIS: return 0.2;        // -q8
    case SF_FORMAT_OPUS: return 0.6;          // about 100 kb/s a channel
    default: return std::nullopt;
  }
}

SF_INFO info_for(const Target& target) {
  return {.samplerate = rate_for(target.container, target.source.rate),
          .channels = target.source.channels,
          .format = format_for(target.container, target.source)};
}

class SndfileEncoder : public Encoder {
 public:
  explicit SndfileEncoder(const Target& target) : target_(target), writer_(target, info_for(target), 0) {
    SNDFILE* file = writer_.file();
    if (auto level = lossy_compression(writer_.format()))
      sf_command(file, SFC_SET_COMPRESSION_LEVEL, &*level, sizeof *level);
    double page_ms = 250;
    if (target.take) sf_command(file, SFC_SET_OGG_PAGE_LATENCY_MS, &page_ms, sizeof page_ms);
    // It holds the time of day, so that no two results would be the same.
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    if (auto map = target.source.channel_map; map.size() > 2)
      sf_command(file, SFC_SET_CHANNEL_MAP_INFO, map.data(), static_cast<int>(map.size() * sizeof(int)));
    if (family() != Family::none && family() != target.source.family) set_basic_tags();
    // FLAC writes its header only now; without this, a file of no frames would be no file.
    if (!lossy_compression(writer_.format())) sf_command(file, SFC_UPDATE_HEADER_NOW, nullptr, 0);
    writer_.check();
  }

  [[nodiscard]] bool limits() const override { return integer_bits(writer_.format()) > 0; }
  [[nodiscard]] bool lossy() const override { return lossy_compression(writer_.format()).has_value(); }

  void write(std::span<const float> samples) override {
    if (writer_.bytes() + std::ssize(samples) * sample_bytes(writer_.format()) > most_sound_bytes(writer_.format()))
      throw std::runtime_error("AIFF holds 4 GB at most; write .wav, .rf64, .w64, .caf or .flac");
    writer_.write(samples);
  }

  /// Compressed formats are streams, with no length to bring up to date. For Ogg, a second header would break it.
  void secure() override {
    if (!tagged_as(writer_.format())) sf_command(writer_.file(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
  }

  void finish(int64_t frames) override {
    writer_.close();
    if (const auto kind = tagged_as(writer_.format())) {
      write_tags_checked(target_, *kind, frames);
    } else if (family() != Family::none && !append_chunks(target_.descriptor, chunks_for(family(), target_.source))) {
      throw_write_failed(target_);
    }
  }

 private:
  [[nodiscard]] Family family() const { return target_.container.holds.family; }

  void set_basic_tags() {
    const auto& fields = target_.source.tags.fields;
    for (const BasicTag& tag : basic_tags) {
      if (fields.contains(tag.name)) sf_set_string(writer_.file(), tag.sndfile_kind, fields.at(tag.name)[0].c_str());
    }
  }

  Target target_;
  SampleWriter writer_;
};

}  // namespace

std::unique_ptr<Encoder> sndfile_encoder(const Target& target) { return std::make_unique<SndfileEncoder>(target); }

}  // namespace echoform::media
