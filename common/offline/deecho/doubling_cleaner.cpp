#include "common/offline/deecho/doubling_cleaner.hpp"

#include <algorithm>

#include "common/blocks/block.hpp"

namespace echoform {
namespace {

constexpr double least_file_sound_s = 0.4;
/// Shorter parts place a change more exactly, and fit less exactly.
constexpr double shortest_part_s = 1;

}  // namespace

DoublingCleaner::DoublingCleaner(double rate, int max_samples)
    : band_(rate), fitter_(slicer_, band_, max_samples / rate) {}

std::vector<DoublingCleaner::Part> DoublingCleaner::fit_parts(const EchoStretch& stretch) {
  std::vector<Part> parts;
  std::vector<int> ends{static_cast<int>(stretch.input.size())};
  for (int start = 0; !ends.empty();) {
    const int length = ends.back() - start;
    const int samples = band_.decimate(stretch.input.subspan(start, length), fitter_.input());
    const DoublingFitter::Verdict verdict = fitter_.fit(samples, least_file_sound_s, last_).now();
    if (verdict.changes && length > 2 * shortest_part_s * band_.full_rate) {
      ends.push_back(start + length / 2);
      continue;
    }
    if (verdict.heard) last_ = verdict.doubling;
    parts.push_back({start, ends.back(), last_});
    start = ends.back();
    ends.pop_back();
  }
  return parts;
}

Cleaning DoublingCleaner::clean(const EchoStretch& stretch, std::span<float> output) {
  const double rate = band_.full_rate;
  Doubling before = last_;
  const std::vector<Part> parts = fit_parts(stretch);
  Cleaning cleaning;
  for (const Part& part : parts) {
    if (part.doubling.empty() || part.start >= stretch.kept) continue;
    cleaning.echoes.push_back({part.doubling.described(), part.start / rate, std::min(part.end, stretch.kept) / rate});
  }
  cleaning.changed = !cleaning.echoes.empty();
  if (!cleaning.changed) return cleaning;

  const int history = static_cast<int>(shortest_echo_s * rate) + Copy::short_length;
  std::vector<float> samples(stretch.input.data() - history, stretch.input.data() + stretch.input.size());
  for (const Part& part : parts) {
    float* now = &samples[history + part.start];
    const int fade = part.start > 0 ? to_frames(glide_ms, rate) : 0;
    std::vector<float> old(now - history, now + fade);
    before.as_copies(rate).run_loop(old.data() + history, old.data() + history, fade);
    part.doubling.as_copies(rate).run_loop(now, now, part.end - part.start);
    for (int i = 0; i < fade; ++i)
      now[i] += (old[history + i] - now[i]) * static_cast<float>(fade - i) / static_cast<float>(fade);
    before = part.doubling;
  }
  std::copy(samples.begin() + history, samples.end(), output.begin());
  return cleaning;
}

}  // namespace echoform
