#include "common/offline/cancel/offset_search.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <map>
#include <numeric>
#include <optional>

#include "common/blocks/filters/fir.hpp"
#include "common/removers/cancel/filter_bank.hpp"

namespace echoform::cancel {
namespace {

/// Both signals are cut down to the lowest bins of half-overlapping frames, which makes a rate of about 8 kHz.
constexpr int sketch_frame = 256;
constexpr int sketch_hop = sketch_frame / 2;
/// The sketch is clipped at so many times its usual size, since any click would match any other.
constexpr float sketch_clip = 2.5F;
/// The recording is matched a window of about 4 s at a time. Longer finds a fainter leak, unless the clocks drift.
constexpr int window_hops = 256;
constexpr int window_size = window_hops * sketch_hop;
constexpr double far_reach_s = 61;
/// Standard deviations of the correlation of unrelated sounds, which reaches about 6.
constexpr float sure_match = 8;
/// A match within half a second of the last counts this much more, so that a loop is not taken for its own repeat.
constexpr float loyalty = 1.5F;
constexpr int loyal_reach = window_size / 8;
/// Frames of the reference under this share of its mean power count little. On a guest's track they may be the host's
/// own voice, leaking the other way.
constexpr double faint_reference = 0.1;

/// The mean of some channels of a track, with every bin at one strength, at a low rate.
class WhitenedTrack {
 public:
  WhitenedTrack(const Track& track, int first_channel, int channels)
      : track_(track),
        first_channel_(first_channel),
        channels_(channels),
        framing_(Grid(track.rate())),
        transform_(framing_),
        small_fft_(sketch_frame),
        samples_(static_cast<size_t>(window_hops + 2) * track_hop()) {}

  /// How many of the track's frames make a sample of the sketch.
  [[nodiscard]] double stride() const { return static_cast<double>(framing_.size) / sketch_frame; }
  [[nodiscard]] int64_t window_frames() const { return int64_t{window_hops} * track_hop(); }

  void ignore_faint_frames() {
    double energy = 0;
    for (int64_t start = 0; start < track_.frames(); start += static_cast<int64_t>(samples_.size())) {
      read_mix(start);
      energy += std::inner_product(samples_.begin(), samples_.end(), samples_.begin(), 0.0);
    }
    faint_power_ = faint_reference * energy / static_cast<double>(std::max<int64_t>(track_.frames(), 1));
  }

  void read(int64_t start, std::span<float> samples) {
    for (size_t done = 0, count = 0; done < samples.size(); done += count) {
      const int64_t at = start + static_cast<int64_t>(done);
      const int64_t within = (at % window_size + window_size) % window_size;
      count = std::min<size_t>(samples.size() - done, window_size - within);
      std::copy_n(window((at - within) / window_size).begin() + within, count, &samples[done]);
    }
  }

 private:
  /// More than the far search reads.
  static constexpr int64_t kept_windows = 70;

  [[nodiscard]] int track_hop() const { return framing_.size / 2; }

  void read_mix(int64_t start) {
    std::ranges::fill(samples_, 0.0F);
    std::vector<float> one(samples_.size());
    for (int k = 0; k < channels_; ++k) {
      track_.read(first_channel_ + k, start, one);
      const float share = k == 0 ? left_mix_share : right_mix_share;
      for (size_t i = 0; i < one.size(); ++i) samples_[i] += share * sanitised(one[i]);
    }
  }

  [[nodiscard]] float weight_of(const float* frame) const {
    const double mean_power = std::inner_product(frame, frame + framing_.size, frame, 0.0) / framing_.size;
    return static_cast<float>(std::pow(mean_power / (mean_power + faint_power_ + least_power), 2));
  }

  Buffer draw(int64_t index) {
    Buffer sketch(window_size + 2 * sketch_hop);
    Buffer real(framing_.bins()), imaginary(framing_.bins()), small(sketch_frame);
    Spectrum phases(small_fft_.bins());
    const Buffer taper = hann_window(sketch_frame);
    read_mix(index * window_frames() - track_hop());
    for (int hop = 0; hop <= window_hops; ++hop) {
      const float* frame = &samples_[static_cast<size_t>(hop) * track_hop()];
      const float scale = weight_of(frame) / std::sqrt(static_cast<float>(sketch_frame));
      if (scale == 0) continue;
      transform_.analyse(frame, real.data(), imaginary.data());
      std::ranges::fill(phases, Complex{});
      for (int bin = 1; bin < std::min(sketch_hop, framing_.bins()); ++bin) {
        const Complex value(real[bin], imaginary[bin]);
        phases[bin] = value / std::sqrt(power(value) + least_power);
      }
      small_fft_.inverse(phases.data(), small.data());
      const float most = sketch_clip * std::sqrt(static_cast<float>(sketch_frame));
      for (int i = 0; i < sketch_frame; ++i)
        sketch[hop * sketch_hop + i] += scale * taper[i] * std::clamp(small[i], -most, most);
    }
    return {sketch.begin() + sketch_hop, sketch.end() - sketch_hop};
  }

  const Buffer& window(int64_t index) {
    std::erase_if(windows_, [index](const auto& kept) { return std::abs(kept.first - index) > kept_windows; });
    if (!windows_.contains(index)) windows_[index] = draw(index);
    return windows_[index];
  }

  const Track& track_;
  int first_channel_, channels_;
  Framing framing_;
  FrameTransform transform_;
  RealFft small_fft_;
  Buffer samples_;
  double faint_power_ = 0;
  std::map<int64_t, Buffer> windows_;
};

/// All in samples of the sketches.
struct Match {
  int64_t start, offset;
  float polarity;
  /// To be added to the offset.
  double fraction;
};

/// Correlates a window of the recording with the reference around an offset.
class Matcher {
 public:
  explicit Matcher(int least_reach)
      : fft_(static_cast<int>(std::bit_ceil<unsigned>(window_size + 2 * least_reach))),
        samples_(fft_.size()),
        heard_(fft_.bins()),
        played_(fft_.bins()) {}

  std::optional<Match> find(WhitenedTrack& recording, WhitenedTrack& reference, int64_t start, int64_t last_offset) {
    const int reach = (fft_.size() - window_size) / 2;
    std::ranges::fill(samples_, 0.0F);
    recording.read(start, std::span(samples_).first(window_size));
    const double chance =
        std::sqrt(std::inner_product(samples_.begin(), samples_.begin() + window_size, samples_.begin(), 0.0));
    if (chance == 0) return {};
    fft_.forward(samples_.data(), heard_.data());
    reference.read(start - last_offset - reach, samples_);
    fft_.forward(samples_.data(), played_.data());
    for (size_t bin = 0; bin < played_.size(); ++bin) played_[bin] = times(played_[bin], std::conj(heard_[bin]));
    fft_.inverse(played_.data(), samples_.data());

    const auto score = [&](int lag) {
      return std::abs(samples_[lag]) * (std::abs(lag - reach) < loyal_reach ? loyalty : 1);
    };
    int best = 0;
    for (int lag = 1; lag <= 2 * reach; ++lag) {
      if (score(lag) > score(best)) best = lag;
    }
    if (std::abs(samples_[best]) < sure_match * chance * fft_.size()) return {};
    return Match{start, last_offset + reach - best, std::copysign(1.0F, samples_[best]), -fraction_at(best)};
  }

 private:
  /// Where the correlation really peaks, between its samples.
  [[nodiscard]] double fraction_at(int lag) const {
    constexpr int half_width = 12;
    constexpr int steps = 64;
    double best = 0;
    double highest = 0;
    for (int step = -steps / 2; step <= steps / 2; ++step) {
      const double fraction = static_cast<double>(step) / steps;
      double value = 0;
      for (int k = -half_width; k <= half_width; ++k)
        value += samples_[(lag + k) & (fft_.size() - 1)] * windowed_sinc(k - fraction, half_width);
      if (std::abs(value) > highest) best = fraction;
      highest = std::max(highest, std::abs(value));
    }
    return best;
  }

  RealFft fft_;
  Buffer samples_;
  Spectrum heard_, played_;
};

/// The place between two matches up to which the first fits better than the second.
int64_t place_of_edit(WhitenedTrack& recording, WhitenedTrack& reference, const Match& before, const Match& after) {
  std::array<float, sketch_hop> heard{}, played{};
  const auto fit = [&](const Match& match, int64_t at) {
    reference.read(at - match.offset, played);
    return match.polarity * std::inner_product(heard.begin(), heard.end(), played.begin(), 0.0);
  };
  int64_t place = before.start + sketch_hop;
  double lead = 0;
  double most_lead = std::numeric_limits<double>::lowest();
  for (int64_t at = before.start; at < after.start + window_size; at += sketch_hop) {
    recording.read(at, heard);
    lead += fit(before, at) - fit(after, at);
    if (lead <= most_lead) continue;
    most_lead = lead;
    place = at + sketch_hop;
  }
  return place;
}

/// Calls `take(match)` for each window that has one.
template <class Take>
void search_windows(const Track& track, WhitenedTrack& heard, WhitenedTrack& played, const ProgressCallback& progress,
                    Take take) {
  played.ignore_faint_frames();
  Matcher near(window_size / 2);
  Matcher far(static_cast<int>(far_reach_s * track.rate() / heard.stride()));
  std::optional<int64_t> offset;
  const double length = static_cast<double>(track.frames()) / heard.stride();
  for (int64_t start = 0; static_cast<double>(start) < length; start += window_size) {
    progress(static_cast<double>(start) / length);
    // Until the reference is found, a near match may be a mere repeat of a better one far away.
    std::optional<Match> match = offset ? near.find(heard, played, start, *offset) : std::nullopt;
    if (!match) match = far.find(heard, played, start, offset.value_or(0));
    if (!match) continue;
    offset = match->offset;
    take(*match);
  }
}

}  // namespace

std::vector<OffsetRun> find_offsets(const Track& track, int channel, const Track& reference,
                                    const ProgressCallback& progress) {
  WhitenedTrack heard(track, channel, 1);
  WhitenedTrack played(reference, 0, reference.channels());
  const auto in_frames = [&](int64_t samples) { return std::llround(static_cast<double>(samples) * heard.stride()); };
  std::vector<OffsetRun> stretches;
  Match last{};
  search_windows(track, heard, played, progress, [&](const Match& match) {
    const int64_t offset = in_frames(match.offset);
    if (stretches.empty()) stretches.push_back({0, offset});
    const double moved_s = static_cast<double>(offset - stretches.back().offset) / track.rate();
    if (moved_s < -most_earlier_s || moved_s > most_later_s) {
      const int64_t place = in_frames(place_of_edit(heard, played, last, match));
      stretches.push_back({std::clamp<int64_t>(place, stretches.back().start, track.frames()), offset});
    }
    last = match;
  });
  return stretches;
}

std::vector<OffsetMatch> match_windows(const Track& track, int channel, const Track& reference) {
  WhitenedTrack heard(track, channel, 1);
  WhitenedTrack played(reference, 0, reference.channels());
  std::vector<OffsetMatch> matches;
  search_windows(
      track, heard, played, [](double) {},
      [&](const Match& match) {
        matches.push_back({heard.stride() * (static_cast<double>(match.start) + window_size / 2.0),
                           heard.stride() * (static_cast<double>(match.offset) + match.fraction)});
      });
  return matches;
}

}  // namespace echoform::cancel
