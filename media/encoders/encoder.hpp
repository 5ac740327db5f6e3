#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "media/descriptor.hpp"
#include "media/output_format.hpp"

namespace echoform::media {

/// What is to be written, and where.
struct Target {
  const Container& container;
  const Description& source;
  int descriptor;
  /// It cannot seek.
  bool stream;
  /// A recording, which must be readable at every moment.
  bool take;
  /// For waits on a pipe or another program.
  StopCheck stopping;
};

/// Failures throw with the bare reason.
class Encoder {
 public:
  virtual ~Encoder() = default;
  /// Whether samples past full scale are limited.
  [[nodiscard]] virtual bool limits() const = 0;
  [[nodiscard]] virtual bool lossy() const = 0;
  /// What the source has that turned out not to fit, beyond what the container is known to lack.
  [[nodiscard]] virtual std::vector<std::string> left_out() const { return {}; }
  /// Interleaved frames.
  virtual void write(std::span<const float> samples) = 0;
  /// Goes on to the source's next sound track, if the file is to have one.
  virtual bool next_track() { return false; }
  /// Makes what has been written readable, should the program never finish.
  virtual void secure() {}
  /// `frames` is the length of the first track, at the source's rate.
  virtual void finish(int64_t frames) = 0;
};

/// The target's source must outlive the encoder. This one takes samples at `rate_for` the container.
std::unique_ptr<Encoder> sndfile_encoder(const Target& target);
std::unique_ptr<Encoder> wav_encoder(const Target& target);

}  // namespace echoform::media
