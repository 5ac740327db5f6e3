#pragma once

#include <optional>

#include "common/removers/deecho/copies/copy_judge.hpp"

namespace echoform {

/// Offline analysis of one window: finds its copies, and ends it early where they change.
class CopySegmenter {
 public:
  struct Segment {
    int samples;
    CopySet copies;
    /// What the following segment should start from.
    CopySet next;
    /// A copy that is louder than its source was met; only time reversal can remove it.
    bool has_louder_copy = false;
  };

  CopySegmenter(double rate, int max_samples) : fitter_(slicer_, rate, max_samples), judge_(slicer_, fitter_) {}
  /// From now on, a segment tells of a copy that only time reversal can remove.
  void watch_for_louder_copy() { watch_for_louder_copy_ = true; }

  /// Fill its input and state first. Afterwards it is as long as the segment.
  CopyWindow& window() { return fitter_.window(); }
  /// Nothing if the copies change within the window, and it may not be cut.
  std::optional<Segment> analyse(int samples, float known_level, const CopySet& expected, bool may_cut);

 private:
  enum class Search { nothing_more, added, louder_copy };

  void drop_ended_copies();
  void polish();
  bool end_at_change();
  Search add_copy();
  bool suits_other_direction(const CopyCandidate& candidate);
  bool cut(CopySet before, CopySet after, int guess);
  CopySet fitted_to_part(const CopySet& before, const CopySet& copies, int start, int end);
  int best_switch(const CopySet& before, const CopySet& after, int guess);

  Slicer slicer_{Slicer::Pace::offline};
  CopyFitter fitter_;
  CopyJudge judge_;
  bool watch_for_louder_copy_ = false;
  bool may_cut_ = true;
  bool refused_cut_ = false;
  float level_ = 0;
  /// What comes after the earliest cut so far.
  std::optional<CopySet> after_cut_;
};

}  // namespace echoform
