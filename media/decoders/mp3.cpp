// MPEG audio through libmpg123, which is fed whole frames only. So no stated length, and no damage, can end it early.
#include <mpg123.h>

#include <algorithm>
#include <stdexcept>

#include "media/decoders/decoder.hpp"
#include "media/decoders/mp3_frames.hpp"

namespace echoform::media {
namespace {

/// Some encoders leave a stray byte or two between frames.
constexpr int64_t harmless_junk_bytes = 8;

/// The frames that one encoder wrote.
struct Mp3Run {
  Mp3Frame first;
  Mp3Note note;
  int64_t begin, end;
  int64_t frames = 0;
  bool damaged = false;

  /// Encoders differ on whether the note's own frame counts.
  [[nodiscard]] bool cut_short() const { return note.frames && frames + 1 < *note.frames && !damaged; }
  [[nodiscard]] int64_t samples() const {
    const bool ends_as_noted = note.frames && frames <= *note.frames && !cut_short();
    return std::max<int64_t>(frames * first.samples - note.lead - (ends_as_noted ? note.tail : 0), 0);
  }
};

class Mp3Decoder : public Decoder {
 public:
  Mp3Decoder(const Bytes& file, const Mp3Run& run, Flaws& flaws)
      : walker_(file.part(run.begin, run.end - run.begin)),
        flaws_(flaws),
        channels_(run.first.shape.channels),
        to_skip_(run.note.lead * channels_),
        to_keep_(run.samples() * channels_) {
    flaws.truncated = flaws.truncated || run.cut_short();
    mpg123_handle* handle = handle_.get();
    if (handle == nullptr) throw std::runtime_error("libmpg123 has no decoder for this processor");
    mpg123_param(handle, MPG123_FLAGS, MPG123_QUIET | MPG123_IGNORE_INFOFRAME | MPG123_NO_READAHEAD, 0);
    mpg123_format_none(handle);
    mpg123_format(handle, run.first.shape.rate, channels_ == 1 ? MPG123_MONO : MPG123_STEREO, MPG123_ENC_FLOAT_32);
    mpg123_open_feed(handle);
  }

  std::span<const float> next() override {
    while (to_keep_ > 0) {
      off_t number = 0;
      unsigned char* audio = nullptr;
      size_t bytes = 0;
      const int status = mpg123_decode_frame(handle_.get(), &number, &audio, &bytes);
      if (status == MPG123_NEW_FORMAT) continue;
      if (status != MPG123_OK && status != MPG123_NEED_MORE) {
        flaws_.note_damage();
        mpg123_open_feed(handle_.get());
      }
      if (status != MPG123_OK && !feed()) break;
      const auto samples = trimmed({reinterpret_cast<const float*>(audio), bytes / sizeof(float)});
      if (!samples.empty()) return samples;
    }
    return {};
  }

 private:
  bool feed() {
    const auto frame = walker_.next();
    if (!frame) return false;
    if (frame->junk > harmless_junk_bytes) flaws_.note_damage();
    const std::string_view bytes = walker_.bytes_of(*frame);
    mpg123_feed(handle_.get(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
    return true;
  }

  std::span<const float> trimmed(std::span<const float> samples) {
    const int64_t skipped = std::min<int64_t>(to_skip_, std::ssize(samples));
    const int64_t kept = std::min<int64_t>(to_keep_, std::ssize(samples) - skipped);
    to_skip_ -= skipped;
    to_keep_ -= kept;
    return samples.subspan(skipped, kept);
  }

  std::unique_ptr<mpg123_handle, decltype(&mpg123_delete)> handle_{mpg123_new(nullptr, nullptr), mpg123_delete};
  Mp3Walker walker_;
  Flaws& flaws_;
  int channels_;
  int64_t to_skip_, to_keep_;
};

std::vector<Mp3Run> find_mp3_runs(const Bytes& file, int64_t most_junk) {
  std::vector<Mp3Run> runs;
  Mp3Walker walker(file);
  for (auto frame = walker.next(most_junk); frame; frame = walker.next()) {
    const auto note = note_in(*frame, walker.bytes_of(*frame));
    const int64_t end = frame->offset + frame->size;
    if (note || runs.empty() || !same_stream(runs.back().first, *frame))
      runs.push_back({*frame, note.value_or(Mp3Note()), note ? end : frame->offset, end});
    if (note) continue;
    Mp3Run& run = runs.back();
    run.damaged = run.damaged || (run.frames > 0 && frame->junk > harmless_junk_bytes);
    run.first.shape.channels = std::max(run.first.shape.channels, frame->shape.channels);
    run.end = end;
    ++run.frames;
  }
  return runs;
}

}  // namespace

Parts mp3_parts(const Bytes& file, int64_t most_junk) {
  Parts parts;
  for (const Mp3Run& run : find_mp3_runs(file, most_junk)) {
    const auto open = [file, run](Flaws& flaws) { return std::make_unique<Mp3Decoder>(file, run, flaws); };
    parts.push_back({run.first.shape, SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, run.samples(), open});
  }
  return parts;
}

}  // namespace echoform::media
