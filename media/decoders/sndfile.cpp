#include "media/decoders/sndfile.hpp"

#include <algorithm>
#include <bit>
#include <cstdio>

#include "media/channel_order.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {

int sample_bytes(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
    case SF_FORMAT_ULAW:
    case SF_FORMAT_ALAW: return 1;
    case SF_FORMAT_PCM_16: return 2;
    case SF_FORMAT_PCM_24: return 3;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_FLOAT: return 4;
    case SF_FORMAT_DOUBLE: return 8;
    default: return 0;
  }
}

SndfileDecoder::SndfileDecoder(const Bytes& bytes, SF_INFO info)
    : SndfileDecoder([bytes](int64_t offset, std::span<char> into) { return bytes.read(offset, into); }, bytes.size(),
                     info) {}

SndfileDecoder::SndfileDecoder(Source source, int64_t size, SF_INFO info)
    : source_(std::move(source)), size_(size), info_(info) {
  SF_VIRTUAL_IO io{};
  io.get_filelen = [](void* self) -> sf_count_t { return static_cast<SndfileDecoder*>(self)->size_; };
  io.tell = [](void* self) -> sf_count_t { return static_cast<SndfileDecoder*>(self)->offset_; };
  io.seek = [](sf_count_t offset, int whence, void* self) -> sf_count_t {
    auto& decoder = *static_cast<SndfileDecoder*>(self);
    const int64_t origin = whence == SEEK_CUR ? decoder.offset_ : whence == SEEK_END ? decoder.size_ : 0;
    return decoder.offset_ = origin + std::clamp<int64_t>(offset, -origin, decoder.size_ - origin);
  };
  io.read = [](void* into, sf_count_t count, void* self) -> sf_count_t {
    auto& decoder = *static_cast<SndfileDecoder*>(self);
    try {
      count = static_cast<sf_count_t>(
          decoder.source_(decoder.offset_, {static_cast<char*>(into), static_cast<size_t>(count)}));
      decoder.offset_ += count;
      return count;
    } catch (...) {
      decoder.failure_ = std::current_exception();
      return 0;
    }
  };
  const std::lock_guard lock(sndfile_opening());
  file_.reset(sf_open_virtual(&io, SFM_READ, &info_, this));
  if (failure_) std::rethrow_exception(failure_);
}

std::optional<SF_INFO> SndfileDecoder::bare_info() const {
  if (sample_bytes(info_.format) == 0) return std::nullopt;
  const bool swapped = sf_command(file_.get(), SFC_RAW_DATA_NEEDS_ENDSWAP, nullptr, 0) == SF_TRUE;
  const int endian = swapped == (std::endian::native == std::endian::little) ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE;
  const int format = SF_FORMAT_RAW | endian | (info_.format & SF_FORMAT_SUBMASK);
  return SF_INFO{.samplerate = info_.samplerate, .channels = info_.channels, .format = format};
}

void SndfileDecoder::describe(Description& description) const {
  for (const BasicTag& tag : basic_tags) {
    const char* text = sf_get_string(file_.get(), tag.sndfile_kind);
    if (text != nullptr && *text != 0) description.tags.fields.try_emplace(tag.name, 1, as_utf8(text));
  }
  std::vector<int> map(info_.channels);
  const auto map_bytes = static_cast<int>(map.size() * sizeof(int));
  if (sf_command(file_.get(), SFC_GET_CHANNEL_MAP_INFO, map.data(), map_bytes) == SF_TRUE)
    description.channel_map = map;
}

sf_count_t SndfileDecoder::read_shifted(sf_count_t frames) {
  std::vector<int> words(samples_.size());
  frames = sf_readf_int(file_.get(), words.data(), frames);
  for (size_t i = 0; i < words.size(); ++i) {
    const auto raised = static_cast<int32_t>(static_cast<uint32_t>(words[i]) << shift_);
    samples_[i] = static_cast<float>(raised) * 0x1p-31F;
  }
  return frames;
}

std::span<const float> SndfileDecoder::next() {
  // A tenth of a second, so that a pipe is passed on as it flows.
  const sf_count_t wanted = std::max(info_.samplerate / 10, 1);
  samples_.resize(wanted * info_.channels);
  const sf_count_t frames = shift_ > 0 ? read_shifted(wanted) : sf_readf_float(file_.get(), samples_.data(), wanted);
  if (failure_) std::rethrow_exception(failure_);
  frames_read_ += frames;
  if (flaws_ != nullptr && sf_error(file_.get()) != SF_ERR_NO_ERROR) flaws_->note_damage();
  if (flaws_ != nullptr && frames == 0 && frames_read_ < info_.frames && info_.frames < SF_COUNT_MAX)
    flaws_->truncated = true;
  const auto samples = std::span(samples_).first(frames * info_.channels);
  if ((info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG) reorder_for_ogg(samples, info_.channels, Towards::program);
  return samples;
}

Parts sndfile_parts(const Bytes& file, Description& description) {
  const SndfileDecoder header(file);
  if (!header.opened()) return {};
  header.describe(description);
  const auto open = [file](Flaws& flaws) {
    auto decoder = std::make_unique<SndfileDecoder>(file);
    decoder->report_to(flaws);
    return decoder;
  };
  const sf_count_t frames = header.info().frames;
  return {{header.shape(), header.info().format, frames < SF_COUNT_MAX ? std::optional(frames) : std::nullopt, open}};
}

}  // namespace echoform::media
