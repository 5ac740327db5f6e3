#include "media/encoders/sample_writer.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <stdexcept>

#include "media/channel_order.hpp"
#include "media/decoders/sndfile.hpp"

namespace echoform::media {

void throw_write_failed(const Target& target) {
  throw std::runtime_error(system_reason() +
                           (target.stream ? "; check the program that reads it" : "; check the disk's free space"));
}

void write_tags_checked(const Target& target, Tagged kind, int64_t frames) {
  // TagLib drops the errors of its writes.
  errno = 0;
  const bool saved = write_tags(target.descriptor, kind, target.source, frames);
  if (errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO) throw_write_failed(target);
  if (!saved && frames > 0) throw std::runtime_error("its tags could not be saved");
}

SampleWriter::SampleWriter(const Target& target, SF_INFO info, int64_t offset)
    : target_(target), info_(info), offset_(offset) {
  SF_VIRTUAL_IO io{};
  io.get_filelen = [](void* self) -> sf_count_t { return static_cast<SampleWriter*>(self)->size_; };
  io.tell = [](void* self) -> sf_count_t { return static_cast<SampleWriter*>(self)->position_; };
  io.seek = [](sf_count_t distance, int whence, void* self) -> sf_count_t {
    auto& writer = *static_cast<SampleWriter*>(self);
    return writer.position_ = distance + (whence == SEEK_CUR   ? writer.position_
                                          : whence == SEEK_END ? writer.size_
                                                               : 0);
  };
  io.write = [](const void* bytes, sf_count_t count, void* self) -> sf_count_t {
    return static_cast<SampleWriter*>(self)->put({static_cast<const char*>(bytes), static_cast<size_t>(count)});
  };
  io.read = [](void*, sf_count_t, void*) -> sf_count_t { return 0; };
  const std::lock_guard lock(sndfile_opening());
  file_.reset(sf_open_virtual(&io, SFM_WRITE, &info, this));
  check();
  if (!file_) throw std::runtime_error(sf_strerror(nullptr));
}

sf_count_t SampleWriter::put(std::string_view bytes) {
  if (error_ != 0) return 0;
  const bool written = target_.stream ? write_to_pipe(target_.descriptor, bytes, target_.stopping)
                                      : write_at(target_.descriptor, offset_ + position_, bytes);
  if (!written) {
    error_ = errno;
    // Some of the bytes may have fitted.
    if (!target_.stream) size_ = std::max<int64_t>(size_, lseek(target_.descriptor, 0, SEEK_END) - offset_);
    return 0;
  }
  position_ += std::ssize(bytes);
  size_ = std::max(size_, position_);
  return std::ssize(bytes);
}

void SampleWriter::check() const {
  errno = error_;
  if (error_ != 0) throw_write_failed(target_);
}

// libsndfile's own conversion scales by 32767 or rounds down, so untouched samples would not come back the same.
std::span<const int> SampleWriter::quantised(std::span<const float> samples) {
  const int bits = integer_bits(info_.format);
  const int encoding = info_.format & SF_FORMAT_SUBMASK;
  const double full_scale = std::ldexp(1.0, bits - 1);
  const double to_top_bits = std::ldexp(1.0, 32 - bits);
  // libsndfile negates a sample for these two, and the lowest integer has no opposite.
  const double lowest = encoding == SF_FORMAT_ULAW || encoding == SF_FORMAT_ALAW ? 1 - full_scale : -full_scale;
  integers_.resize(samples.size());
  for (size_t i = 0; i < samples.size(); ++i) {
    const float sample = std::isnan(samples[i]) ? 0 : samples[i];
    integers_[i] = static_cast<int>(std::clamp(std::rint(sample * full_scale), lowest, full_scale - 1) * to_top_bits);
  }
  return integers_;
}

void SampleWriter::write(std::span<const float> samples) {
  // The Vorbis encoder copies each write to the stack.
  const size_t piece = size_t{4096} * info_.channels;
  std::vector<float> reordered;
  for (size_t done = 0; done < samples.size(); done += piece) {
    auto part = samples.subspan(done, std::min(piece, samples.size() - done));
    if ((info_.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG) {
      reordered.assign(part.begin(), part.end());
      reorder_for_ogg(reordered, info_.channels, Towards::file);
      part = reordered;
    }
    const sf_count_t count = std::ssize(part);
    const sf_count_t written = integer_bits(info_.format) > 0 ? sf_write_int(file(), quantised(part).data(), count)
                                                              : sf_write_float(file(), part.data(), count);
    check();
    if (written != count) throw std::runtime_error(sf_strerror(file()));
  }
}

void SampleWriter::close() {
  const int status = sf_close(file_.release());
  check();
  if (status != 0) throw std::runtime_error(sf_error_number(status));
}

}  // namespace echoform::media
