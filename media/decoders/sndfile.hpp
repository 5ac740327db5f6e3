// libsndfile, reading bytes that we choose for it.
#pragma once

#include <exception>
#include <mutex>

#include "media/decoders/decoder.hpp"

namespace echoform::media {

class SndfileDecoder : public Decoder {
 public:
  /// Fills its second argument from the offset in its first, and is short only at the end.
  using Source = std::function<size_t(int64_t, std::span<char>)>;

  /// `info` is empty for a file with a header, and says what bare samples are.
  explicit SndfileDecoder(const Bytes& bytes, SF_INFO info = {});
  SndfileDecoder(Source source, int64_t size, SF_INFO info);
  SndfileDecoder(const SndfileDecoder&) = delete;
  SndfileDecoder& operator=(const SndfileDecoder&) = delete;

  [[nodiscard]] bool opened() const { return file_ != nullptr; }
  [[nodiscard]] const SF_INFO& info() const { return info_; }
  [[nodiscard]] Shape shape() const { return {info_.samplerate, info_.channels}; }
  /// How to read the samples without the header, if each stands alone.
  [[nodiscard]] std::optional<SF_INFO> bare_info() const;
  /// Adds the channel map, and the tags that are not there yet.
  void describe(Description& description) const;
  /// For 32-bit words whose samples stand in the low bits.
  void shift_up(int bits) { shift_ = bits; }
  /// Makes it note an error, or an end before the stated one.
  void report_to(Flaws& flaws) { flaws_ = &flaws; }

  std::span<const float> next() override;

 private:
  sf_count_t read_shifted(sf_count_t frames);

  Source source_;
  int64_t size_;
  int64_t offset_ = 0;
  /// An exception cannot pass through the library.
  std::exception_ptr failure_;
  SF_INFO info_;
  std::unique_ptr<SNDFILE, decltype(&sf_close)> file_{nullptr, sf_close};
  int shift_ = 0;
  Flaws* flaws_ = nullptr;
  int64_t frames_read_ = 0;
  std::vector<float> samples_;
};

/// libsndfile keeps the error of an open in a global, so opens take turns.
inline std::mutex& sndfile_opening() {
  static std::mutex mutex;
  return mutex;
}

/// The bytes of one sample, if each stands alone; otherwise 0.
int sample_bytes(int format);

}  // namespace echoform::media
