// Reading from a pipe. Plain WAV is read as it flows; all else needs to seek, and is first copied to a file.
#pragma once

#include <string>

#include "media/decoders/decoder.hpp"
#include "media/descriptor.hpp"

namespace echoform::media {

struct StreamedWav {
  SF_INFO bare;
  int format;
  int64_t stated_size;
};
/// `head` reaches up to the first sample. Nothing if such samples cannot be read as they flow.
std::optional<StreamedWav> streamed_wav(const std::string& head, Description& description);

class Pipe {
 public:
  Pipe(Descriptor descriptor, StopCheck stopping)
      : descriptor_(std::move(descriptor)), stopping_(std::move(stopping)) {}

  /// Nothing, with nothing taken out, unless it holds plain WAV. The pipe must outlive the part.
  std::optional<Part> wav_part(Description& description);
  /// Waits for the end, and returns all that has not been taken out.
  Descriptor rest_as_file();
  /// Waits for one more byte, or the end.
  bool empty() { return peek(1).empty(); }

 private:
  /// Short only at the end. What it returns stays in the pipe.
  std::string_view peek(size_t count);
  void take(size_t count) { taken_ += count; }
  std::optional<std::string> wav_head();
  size_t read_sound(std::span<char> into, Flaws& flaws);
  bool is_end_of_sound();

  Descriptor descriptor_;
  StopCheck stopping_;
  std::string buffer_;
  size_t taken_ = 0;
  bool ended_ = false;
  int64_t stated_size_ = 0, sound_read_ = 0;
  bool sound_over_ = false;
};

}  // namespace echoform::media
