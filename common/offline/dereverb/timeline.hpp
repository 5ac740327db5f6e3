#pragma once

#include <algorithm>
#include <vector>

namespace echoform {

struct TimeSpan {
  double from_s = 0, to_s = 0;
};

/// Turns a chance of something in each frame into the spans of time in which it was heard.
class Timeline {
 public:
  /// It counts where it is heard for `least_s` with no frame against it.
  explicit Timeline(double least_s) : least_s_(least_s) {}

  /// Frames come in order. Pauses may be left out, and then end no span.
  void add(TimeSpan frame, float chance) {
    if (!open_ && chance > opening_chance) runs_.push_back({frame, 0});
    open_ = chance > (open_ ? closing_chance : opening_chance);
    if (!open_) return;
    runs_.back().span.to_s = frame.to_s;
    runs_.back().heard_s += frame.to_s - frame.from_s;
  }
  /// Of another stretch, or of another channel.
  void add(const Timeline& other) { runs_.insert(runs_.end(), other.runs_.begin(), other.runs_.end()); }

  /// In order, and joined over short gaps.
  [[nodiscard]] std::vector<TimeSpan> spans() const {
    std::vector<Run> runs = runs_;
    std::erase_if(runs, [this](const Run& run) { return run.heard_s < least_s_; });
    std::ranges::sort(runs, {}, [](const Run& run) { return run.span.from_s; });
    std::vector<TimeSpan> joined;
    for (const Run& run : runs) {
      if (joined.empty() || run.span.from_s > joined.back().to_s + longest_gap_s) joined.push_back(run.span);
      joined.back().to_s = std::max(joined.back().to_s, run.span.to_s);
    }
    return joined;
  }
  /// Without the pauses.
  [[nodiscard]] double heard_s() const {
    double sum = 0;
    for (const Run& run : runs_) sum += run.heard_s < least_s_ ? 0 : run.heard_s;
    return sum;
  }

 private:
  static constexpr float opening_chance = 0.7F, closing_chance = 0.4F;
  static constexpr double longest_gap_s = 2;
  struct Run {
    TimeSpan span;
    double heard_s;
  };

  double least_s_;
  std::vector<Run> runs_;
  bool open_ = false;
};

}  // namespace echoform
