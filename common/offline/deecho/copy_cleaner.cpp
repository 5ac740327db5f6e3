#include "common/offline/deecho/copy_cleaner.hpp"

#include <algorithm>

namespace echoform {
namespace {

/// The search's transform must hold the longest echo, however short the file.
constexpr double least_capacity_s = 5;

}  // namespace

CopyCleaner::CopyCleaner(double rate, int max_samples)
    : segmenter_(rate, std::max(max_samples, static_cast<int>(least_capacity_s * rate))) {}

Cleaning CopyCleaner::clean(const EchoStretch& stretch, std::span<float> output) {
  return *clean(stretch, output, true);
}

std::optional<Cleaning> CopyCleaner::clean_if_steady(const EchoStretch& stretch, std::span<float> output) {
  return clean(stretch, output, false);
}

std::optional<Cleaning> CopyCleaner::clean(const EchoStretch& stretch, std::span<float> output, bool may_cut) {
  CopyWindow& window = segmenter_.window();
  const std::span state = window.state();
  stretch.source_before(expected_.feedback, state);
  Cleaning cleaning;
  const auto total = static_cast<int>(stretch.input.size());
  CopySet next = expected_;
  for (int start = 0; start < total;) {
    std::copy(stretch.input.begin() + start, stretch.input.end(), window.input().begin());
    if (start < stretch.kept) {
      const auto analysed = segmenter_.analyse(total - start, level_, next, may_cut);
      if (!analysed) return std::nullopt;
      const CopySegmenter::Segment& segment = *analysed;
      cleaning.met_louder_copy = cleaning.met_louder_copy || segment.has_louder_copy;
      expected_ = segment.copies;
      next = segment.next;
      if (!expected_.empty()) level_ = std::max(level_ / 2, window.level());
      const double from_s = start / window.rate();
      const double to_s = std::min(start + segment.samples, stretch.kept) / window.rate();
      for (const Copy& copy : expected_) {
        const Echo echo = expected_.described(copy, window.rate());
        cleaning.echoes.push_back({echo, from_s, to_s});
      }
    } else {
      expected_ = next;
      window.prepare(total - start, level_).now();
    }
    window.cancel(expected_).now();
    std::copy(window.output().begin(), window.output().end(), output.begin() + start);
    // The end of the state and the source is the next segment's state.
    std::copy_n(state.data() + window.samples(), state.size(), state.data());
    start += window.samples();
  }
  cleaning.changed = !cleaning.echoes.empty();
  return cleaning;
}

}  // namespace echoform
