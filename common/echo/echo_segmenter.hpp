#pragma once

#include <optional>

#include "common/echo/echo_fitter.hpp"

namespace echoform {

/// Offline analysis of one window: finds its echoes, and ends it early where they change.
class EchoSegmenter {
 public:
  struct Segment {
    int samples;
    EchoModel model;
    /// What the following segment should start from.
    EchoModel next;
    /// A copy that is louder than its source was met; only time reversal can remove it.
    bool has_louder_copy = false;
  };

  EchoSegmenter(double rate, int max_samples) : fitter_(slicer_, rate, max_samples) {}

  /// Fill its input and state first. Afterwards it is as long as the segment.
  EchoWindow& window() { return fitter_.window(); }
  Segment analyse(int samples, float known_level, const EchoModel& expected, bool watch_for_louder_copy);

 private:
  void drop_ended_echoes();
  void polish();
  bool end_at_change();
  bool add_echo(bool watch_for_louder_copy);
  bool suits_other_direction(const EchoCandidate& candidate);
  bool cut(EchoModel before, EchoModel after, int guess);
  EchoModel fitted_to_part(const EchoModel& before, const EchoModel& model, int start, int end);
  int best_switch(const EchoModel& before, const EchoModel& after, int guess);

  Slicer slicer_{Slicer::Pace::offline};
  EchoFitter fitter_;
  float level_ = 0;
  std::optional<EchoModel> next_;
  bool has_louder_copy_ = false;
};

}  // namespace echoform
