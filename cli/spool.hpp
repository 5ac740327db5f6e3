#pragma once

#include <functional>
#include <vector>

#include "common/blocks/track.hpp"
#include "media/descriptor.hpp"
#include "media/reader.hpp"

namespace echoform::cli {

/// Takes interleaved frames.
using Sink = std::function<void(std::span<const float>)>;

/// A nameless file in TMPDIR, or in /var/tmp, since /tmp is often memory.
host::Descriptor temporary_file();
[[noreturn]] void throw_temporary_full();

/// A track in temporary files, for work that takes several passes in flat memory.
class Spool : public Track {
 public:
  Spool(double rate, int channels);
  /// Holds all that `reader` has left.
  explicit Spool(AudioReader& reader);

  [[nodiscard]] int64_t frames() const override { return frames_; }
  void read(int channel, int64_t start, std::span<float> samples) const override;
  void write(int channel, int64_t start, std::span<const float> samples) override;

  void append(std::span<const float> interleaved);
  void play(const Sink& sink, float gain = 1) const;

 private:
  std::vector<host::Descriptor> files_;
  int64_t frames_ = 0;
};

}  // namespace echoform::cli
