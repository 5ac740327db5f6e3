#pragma once

#include <atomic>
#include <functional>
#include <vector>

#include "common/blocks/track.hpp"
#include "common/measure/levels.hpp"
#include "media/descriptor.hpp"
#include "media/reader.hpp"

namespace echoform::cli {

/// Takes interleaved frames.
using Sink = std::function<void(std::span<const float>)>;

/// A track in temporary files, for work that takes several passes in flat memory. Several threads may read and write
/// at once, so long as none writes a range that another is using.
class Spool : public Track {
 public:
  Spool(double rate, int channels);
  /// Holds all that `reader` has left.
  Spool(media::AudioReader& reader, const ProgressCallback& progress);

  [[nodiscard]] int64_t frames() const override { return frames_; }
  void read(int channel, int64_t start, std::span<float> samples) const override;
  void write(int channel, int64_t start, std::span<const float> samples) override;

  /// As the file that it was read from says.
  [[nodiscard]] const Speakers& speakers() const { return speakers_; }

  /// Whether it holds anything but what was read.
  [[nodiscard]] bool changed() const { return changed_; }

  // From one thread only.
  /// `other` has the same rate and channels.
  void swap_samples(Spool& other);
  void append(std::span<const float> interleaved);
  void play(const Sink& sink, const ProgressCallback& progress, float gain = 1) const;

 private:
  std::vector<media::Descriptor> files_;
  Speakers speakers_;
  std::atomic<int64_t> frames_ = 0;
  std::atomic<bool> changed_ = false;
};

/// The frames from `first` to `end` become the start of `to`.
void copy_track(const Track& from, Track& to, int64_t first = 0, int64_t end = INT64_MAX);

}  // namespace echoform::cli
