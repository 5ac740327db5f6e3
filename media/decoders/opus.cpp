// Opus in Ogg (RFC 7845), through libopus itself. libsndfile leaves the encoder's lead-in at the start of a stream
// whose time does not begin at 0, such as one that was taken out of WebM. opusfile refuses streams of separate
// microphones (mapping family 255).
#include <opus_multistream.h>

#include <algorithm>
#include <array>
#include <utility>

#include "media/channel_order.hpp"
#include "media/decoders/ogg_pages.hpp"

namespace echoform::media {
namespace {

/// Granule positions count at this rate, whatever the sound's.
constexpr int opus_clock_hz = 48000;
constexpr int longest_opus_packet = 5760;
/// A longer gap is more likely a wrong position than lost sound.
constexpr int64_t longest_filled_gap = 60 * opus_clock_hz;

using OpusHandle = std::unique_ptr<OpusMSDecoder, decltype(&opus_multistream_decoder_destroy)>;

struct OpusHeader {
  explicit OpusHeader(std::string_view head) {
    const auto field = [&](size_t offset, size_t width) { return number_at(head, offset, width, Endian::little); };
    shape = {opus_clock_hz, static_cast<int>(field(9, 1))};
    const uint64_t original_rate = field(12, 4);
    for (const unsigned rate : {24000, 16000, 12000, 8000}) {
      if (original_rate > 0 && original_rate <= rate) shape.rate = static_cast<int>(rate);
    }
    lead_in = static_cast<int>(field(10, 2));
    gain = static_cast<int16_t>(field(16, 2));
    family = static_cast<int>(field(18, 1));
    streams = family == 0 ? 1 : static_cast<int>(field(19, 1));
    pairs = family == 0 ? shape.channels - 1 : static_cast<int>(field(20, 1));
    for (size_t k = 0; k < mapping.size(); ++k) mapping[k] = family == 0 ? k : field(21 + k, 1);
  }

  [[nodiscard]] OpusHandle new_decoder() const {
    OpusHandle decoder(
        opus_multistream_decoder_create(shape.rate, shape.channels, streams, pairs, mapping.data(), nullptr),
        opus_multistream_decoder_destroy);
    if (decoder) opus_multistream_decoder_ctl(decoder.get(), OPUS_SET_GAIN_REQUEST, gain);
    return decoder;
  }

  Shape shape;
  int lead_in, gain, family, streams, pairs;
  std::array<unsigned char, 255> mapping{};
};

class OpusReader : public Decoder {
 public:
  OpusReader(const Bytes& stream, const OpusHeader& header, Flaws& flaws)
      : walker_(stream),
        header_(header),
        decoder_(header.new_decoder()),
        flaws_(flaws),
        to_skip_(samples_in(header.lead_in)) {
    ogg_stream_init(&packets_, 0);
  }
  ~OpusReader() override { ogg_stream_clear(&packets_); }

  std::span<const float> next() override {
    while (auto page = walker_.next()) {
      decode(*page);
      const int64_t skipped = std::min<int64_t>(to_skip_, std::ssize(samples_));
      to_skip_ -= skipped;
      const auto samples = std::span(samples_).subspan(skipped);
      if (header_.family == 1) reorder_for_ogg(samples, header_.shape.channels, Towards::program);
      if (!samples.empty()) return samples;
    }
    return {};
  }

 private:
  [[nodiscard]] int64_t samples_in(int64_t granules) const {
    return granules / (opus_clock_hz / header_.shape.rate) * header_.shape.channels;
  }

  void decode(ogg_page& page) {
    if (ogg_page_bos(&page) != 0) ogg_stream_reset_serialno(&packets_, ogg_page_serialno(&page));
    ogg_stream_pagein(&packets_, &page);
    samples_.clear();
    ogg_packet packet{};
    while (const int status = ogg_stream_packetout(&packets_, &packet)) {
      if (status < 0) {
        after_hole_ = granule_ > 0;
      } else if (++packet_count_ > 2) {
        decode(packet);
      }
    }
    const int64_t granule = ogg_page_granulepos(&page);
    if (samples_.empty() || granule < 0) return;

    const int64_t stated = samples_in(std::clamp(granule - granule_, int64_t{0}, longest_filled_gap));
    const int64_t missing = stated - std::ssize(samples_);
    granule_ = granule;
    if (std::exchange(after_hole_, false)) {
      flaws_.note_damage();
      // Silence keeps the rest in time.
      if (missing > 0 && stated < samples_in(longest_filled_gap)) samples_.insert(samples_.begin(), missing, 0.0F);
    }
    const bool ends_in_padding = ogg_page_eos(&page) != 0 && missing < 0 && -missing <= samples_in(longest_opus_packet);
    if (ends_in_padding) samples_.resize(stated);
  }

  void decode(const ogg_packet& packet) {
    if (packet.bytes == 0) return;
    const size_t filled = samples_.size();
    const int channels = header_.shape.channels;
    samples_.resize(filled + samples_in(longest_opus_packet));
    const int frames = opus_multistream_decode_float(decoder_.get(), packet.packet,
                                                     static_cast<opus_int32>(packet.bytes), &samples_[filled],
                                                     static_cast<int>(samples_in(longest_opus_packet) / channels), 0);
    samples_.resize(filled + std::max(frames, 0) * channels);
    after_hole_ = after_hole_ || frames < 0;
  }

  OggWalker walker_;
  OpusHeader header_;
  OpusHandle decoder_;
  Flaws& flaws_;
  int64_t to_skip_;
  ogg_stream_state packets_{};
  /// The first two packets are headers.
  int64_t packet_count_ = 0;
  int64_t granule_ = 0;
  bool after_hole_ = false;
  std::vector<float> samples_;
};

}  // namespace

std::optional<Part> opus_part(const Bytes& stream, const std::string& head, int64_t granules) {
  const OpusHeader header(head);
  if (!header.new_decoder()) return std::nullopt;
  const auto open = [stream, header](Flaws& flaws) { return std::make_unique<OpusReader>(stream, header, flaws); };
  const int64_t frames = std::max<int64_t>(granules - header.lead_in, 0) / (opus_clock_hz / header.shape.rate);
  return Part{header.shape, SF_FORMAT_OGG | SF_FORMAT_OPUS, frames, open};
}

}  // namespace echoform::media
