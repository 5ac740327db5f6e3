#include "common/offline/cancel/reference_cleaner.hpp"

#include <algorithm>
#include <vector>

#include "common/offline/cancel/offset_search.hpp"
#include "common/offline/parallel.hpp"
#include "common/offline/shared_progress.hpp"
#include "common/removers/cancel/cancel.hpp"

namespace echoform {
namespace {

/// The reference is played this much ahead of its echo, which leaves room to drift and for an earlier, weaker path.
constexpr double reference_lead_s = 0.045;
/// A stretch is played from this long before its start, to fill the canceller's memory of the reference.
constexpr double run_up_s = 1;
/// The start of the echo is rehearsed for these times, so that it is cleaned as well as the rest. The shorter ones
/// bring the canceller back to the start's own path, should that have changed.
constexpr std::array leak_rehearsals_s{20.0, 4.0, 1.0};
constexpr double offset_search_share = 0.2;

/// The canceller on one channel of a track.
class LeakPass {
 public:
  LeakPass(Track& track, int channel, const Track& reference, ProgressCallback progress)
      : track_(track),
        channel_(channel),
        reference_(reference),
        progress_(std::move(progress)),
        effect_(track.rate(), 1, Cancel::Latency::whole_frame) {
    effect_.configure({}, Change::jump);
  }

  void clean(const cancel::OffsetRun& stretch, int64_t end) {
    stretch_ = stretch;
    if (!rehearse(end)) return;
    if (!offset_s) offset_s = effect_.found_delay_ms() / 1000 + static_cast<double>(shift()) / track_.rate();
    play([&](int64_t start) { return write(start, end); });
  }

  std::optional<double> offset_s;

 private:
  static constexpr int piece = 16 * max_frames;

  [[nodiscard]] int64_t frames_in(double seconds) const { return std::llround(seconds * track_.rate()); }
  [[nodiscard]] int64_t shift() const { return stretch_.offset - frames_in(reference_lead_s); }

  /// What lies before the stretch belongs to another offset, so the microphone is muted there.
  void read_heard(int64_t start) {
    track_.read(channel_, start, heard_);
    std::fill_n(heard_.begin(), std::clamp<int64_t>(stretch_.start - start, 0, piece), 0.0F);
  }

  /// Plays the stretch from its start, while `go_on(start)` says so of the piece that was just played.
  template <class Listener>
  void play(Listener go_on) {
    for (int64_t start = stretch_.start - frames_in(run_up_s);; start += piece) {
      read_heard(start);
      reference_.read(0, start - shift(), left_);
      reference_.read(reference_.channels() - 1, start - shift(), right_);
      for (auto* samples : {&heard_, &left_, &right_}) std::ranges::transform(*samples, samples->begin(), sanitised);
      for (int at = 0; at < piece; at += max_frames) {
        effect_.process({.in = {&heard_[at]},
                         .out = {&cleaned_[at]},
                         .frames = max_frames,
                         .reference = {&left_[at], &right_[at]}});
      }
      furthest_ = std::clamp(start, furthest_, track_.frames());
      progress_(static_cast<double>(furthest_) / static_cast<double>(track_.frames()));
      if (!go_on(start)) return;
    }
  }

  /// Returns whether the stretch has an echo.
  bool rehearse(int64_t end) {
    effect_.reset();
    std::optional<int64_t> first_echo;
    for (const double seconds : leak_rehearsals_s) {
      play([&](int64_t start) {
        if (!first_echo && effect_.remover().found()) first_echo = start;
        // Past the end, the reference may go on without its echo.
        return start + 2 * piece <= std::min(end, first_echo.value_or(end) + frames_in(seconds));
      });
      if (!first_echo) return false;
      effect_.rewind();
    }
    return true;
  }

  /// Returns whether more is to come.
  bool write(int64_t played_start, int64_t end) {
    const int64_t start = played_start - effect_.latency();
    const int64_t from = std::clamp<int64_t>(stretch_.start - start, 0, piece);
    const int64_t to = std::clamp<int64_t>(end - start, from, piece);
    const auto cleaned = std::span(cleaned_).subspan(from, to - from);
    if (!cleaned.empty()) track_.write(channel_, start + from, cleaned);
    return start + piece < end;
  }

  Track& track_;
  int channel_;
  const Track& reference_;
  ProgressCallback progress_;
  Cancel effect_;
  cancel::OffsetRun stretch_;
  std::vector<float> heard_ = std::vector<float>(piece), left_ = heard_, right_ = heard_, cleaned_ = heard_;
  int64_t furthest_ = 0;
};

double energy_of_channel(const Track& track, int channel) {
  std::vector<float> samples(1 << 14);
  double energy = 0;
  for (int64_t start = 0; start < track.frames(); start += std::ssize(samples)) {
    track.read(channel, start, samples);
    for (const float sample : samples) energy += static_cast<double>(sanitised(sample)) * sanitised(sample);
  }
  return energy;
}

struct ChannelLeak {
  std::optional<double> offset_s;
  double energy_before = 0, energy_after = 0;
};

ChannelLeak remove_leak(Track& track, int channel, const Track& reference, const ProgressCallback& progress) {
  const double energy_before = energy_of_channel(track, channel);
  auto stretches =
      cancel::find_offsets(track, channel, reference, [&](double share) { progress(share * offset_search_share); });
  // The canceller's own search is the keener one, if the files happen to be in step.
  if (stretches.empty()) stretches.emplace_back();
  LeakPass pass(track, channel, reference, [&](double share) { progress(std::lerp(offset_search_share, 1, share)); });
  for (size_t k = 0; k < stretches.size(); ++k) {
    const int64_t end = k + 1 < stretches.size() ? stretches[k + 1].start : track.frames();
    if (end > stretches[k].start) pass.clean(stretches[k], end);
  }
  return {pass.offset_s, energy_before, energy_of_channel(track, channel)};
}

}  // namespace

FoundReference remove_reference(Track& track, const Track& reference, int threads, const ProgressCallback& progress) {
  std::vector<ChannelLeak> leaks(track.channels());
  SharedProgress shared(progress, track.channels());
  in_parallel(track.channels(), threads,
              [&](int channel) { leaks[channel] = remove_leak(track, channel, reference, shared.part(channel)); });
  FoundReference found;
  double before = 0;
  double after = 0;
  for (const ChannelLeak& leak : leaks) {
    if (!found.offset_s) found.offset_s = leak.offset_s;
    before += leak.energy_before;
    after += leak.energy_after;
  }
  if (before > after) found.removed_share = 1 - after / before;
  return found;
}

}  // namespace echoform
