#include "common/cleaners/echo_cleaner.hpp"

#include "common/blocks/flush_denormals.hpp"
#include "common/echo/echo_segmenter.hpp"

namespace echoform {
namespace {

constexpr double longest_segment_s = 30;
/// Bounds the memory at high rates.
constexpr double most_segment_samples = 3e6;

/// One channel of a track, forwards or backwards. Backwards, a copy that is louder than its source is an echo.
struct Lane {
  Track& track;
  int channel;
  bool backwards;

  [[nodiscard]] int64_t place(int64_t start, size_t count) const {
    return backwards ? track.frames() - start - static_cast<int64_t>(count) : start;
  }
  void read(int64_t start, std::span<float> samples) const {
    track.read(channel, place(start, samples.size()), samples);
    if (backwards) std::reverse(samples.begin(), samples.end());
  }
  void write(int64_t start, std::span<float> samples) const {
    if (backwards) std::reverse(samples.begin(), samples.end());
    track.write(channel, place(start, samples.size()), samples);
  }
};

/// Extends the entry of an echo that goes on, or makes one.
void note(const EchoModel& model, const Lane& lane, int64_t start, int samples, std::vector<FoundEcho>& found) {
  const double rate = lane.track.rate();
  const double from_s = static_cast<double>(start) / rate;
  const double to_s = static_cast<double>(start + samples) / rate;
  for (const Echo& echo : model) {
    const FoundEcho entry{echo.delay / rate, lane.backwards ? 1 / echo.gain : echo.gain, echo.coloured, from_s, to_s,
                          {lane.channel}};
    const auto same = std::find_if(found.begin(), found.end(), [&](const FoundEcho& other) {
      return std::abs(other.delay_s - entry.delay_s) < 3e-4 && std::abs(other.strength - entry.strength) < 0.05 &&
             from_s < other.to_s + 0.01 && to_s > other.from_s - 0.01;
    });
    if (same == found.end()) {
      found.push_back(entry);
      continue;
    }
    same->from_s = std::min(same->from_s, from_s);
    same->to_s = std::max(same->to_s, to_s);
    if (same->channels.back() != lane.channel) same->channels.push_back(lane.channel);
  }
}

/// Returns whether it met a copy that only the other direction can remove.
bool clean_lane(const Lane& lane, EchoSegmenter& segmenter, std::vector<FoundEcho>& found,
                const ProgressCallback& progress) {
  EchoWindow& window = segmenter.window();
  const int64_t total = lane.track.frames();
  const auto capacity = static_cast<int64_t>(window.input().size());
  EchoSegmenter::Segment segment{};
  float level = 0;
  bool met_louder_copy = false;
  for (int64_t start = 0; start < total; start += segment.samples) {
    progress(static_cast<double>(start) / static_cast<double>(total));
    const int64_t segments_left = (total - start + capacity - 1) / capacity;
    const auto samples = static_cast<int>((total - start) / segments_left);
    lane.read(start - static_cast<int64_t>(window.state().size()), window.state());
    lane.read(start, window.input().first(samples));
    segment = segmenter.analyse(samples, level, segment.next, !lane.backwards);
    met_louder_copy = met_louder_copy || segment.has_louder_copy;
    if (segment.model.empty()) continue;
    level = std::max(level / 2, window.level());
    window.cancel(segment.model).now();
    lane.write(start, window.output());
    note(segment.model, lane, lane.place(start, segment.samples), segment.samples, found);
  }
  return met_louder_copy;
}

}  // namespace

std::vector<FoundEcho> remove_echoes(Track& track, const ProgressCallback& progress) {
  const FlushDenormals flush;
  const double longest =
      std::min({static_cast<double>(track.frames()), longest_segment_s * track.rate(), most_segment_samples});
  EchoSegmenter segmenter(track.rate(), static_cast<int>(std::max(longest, 5 * track.rate())));
  std::vector<FoundEcho> found;
  for (int channel = 0; channel < track.channels(); ++channel) {
    const auto report = [&](double share) { progress((channel + share) / track.channels()); };
    if (clean_lane({track, channel, false}, segmenter, found, report))
      clean_lane({track, channel, true}, segmenter, found, report);
  }
  return found;
}

}  // namespace echoform
