// A track is cleaned in stretches, so that memory does not grow with its length.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace echoform {

struct Stretch {
  int64_t start = 0;
  /// The first frames are kept. The rest only show what comes next, and start the next stretch.
  int frames = 0, kept = 0;
};

/// Shares a track evenly among stretches of at most `longest` frames, so that none is too short to learn from. All but
/// the last run on by `overlap`. If there are several, their number is a multiple of `batch`.
inline std::vector<Stretch> cut_into_stretches(int64_t frames, int longest, int overlap, int batch = 1) {
  if (frames == 0) return {};
  if (frames <= longest) return {{0, static_cast<int>(frames), static_cast<int>(frames)}};
  const int64_t shared = frames - overlap;
  const int64_t fewest = (shared - 1) / (longest - overlap) + 1;
  const int64_t count = (fewest + batch - 1) / batch * batch;
  std::vector<Stretch> stretches;
  for (int64_t k = 0; k < count; ++k) {
    const int64_t start = shared * k / count;
    const auto advance = static_cast<int>(shared * (k + 1) / count - start);
    stretches.push_back({start, advance + overlap, k + 1 < count ? advance : advance + overlap});
  }
  return stretches;
}

/// Joins one channel's cleaned stretches, which come in order, by fading from how the last one would have gone on.
class Splicer {
 public:
  explicit Splicer(int fade_frames) : fade_frames_(fade_frames) {}

  /// Returns the samples to write at the stretch's start: none if neither it nor the last one was `changed`.
  std::span<const float> join(const Stretch& stretch, std::span<float> cleaned, bool changed) {
    for (size_t i = 0; i < run_on_.size(); ++i)
      cleaned[i] += (run_on_[i] - cleaned[i]) * (1 - static_cast<float>(i) / static_cast<float>(run_on_.size()));
    const std::span beyond = cleaned.subspan(stretch.kept, std::min(fade_frames_, stretch.frames - stretch.kept));
    run_on_.assign(beyond.begin(), beyond.end());
    const bool differs = changed || last_changed_;
    last_changed_ = changed;
    return cleaned.first(differs ? stretch.kept : 0);
  }

 private:
  int fade_frames_;
  std::vector<float> run_on_;
  bool last_changed_ = false;
};

}  // namespace echoform
