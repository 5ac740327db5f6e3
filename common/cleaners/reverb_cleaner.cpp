#include "common/cleaners/reverb_cleaner.hpp"

#include <mutex>
#include <numeric>

#include "common/cleaners/parallel.hpp"
#include "common/cleaners/room_stretch.hpp"

namespace echoform {
namespace {

/// A track is cleaned in stretches, each on its own, so that they can share the cores. Longer ones learn their room
/// better and take more memory; at high rates they are cut to a number of frames.
constexpr double room_stretch_s = 40;
constexpr int64_t most_stretch_frames = 2'000'000;
/// Neighbours overlap by this much, and one fades into the next.
constexpr double stretch_overlap_s = 1;
/// Each stretch in hand takes about 30 MB.
constexpr int most_stretches_in_hand = 3;

/// Two channels hear one scene if their loudness, step by step, correlates at least this well.
constexpr double loudness_step_s = 0.1;
constexpr double least_shared_loudness = 0.6;
/// Loudness grows about as this power of energy.
constexpr double loudness_exponent = 0.25;

struct LoudnessCorrelation {
  void add(double a, double b) {
    ++count;
    sum_a += a;
    sum_b += b;
    sum_aa += a * a;
    sum_bb += b * b;
    sum_ab += a * b;
  }
  /// Pearson's.
  [[nodiscard]] double coefficient() const {
    const double covariance = count * sum_ab - sum_a * sum_b;
    const double variance_a = count * sum_aa - sum_a * sum_a;
    const double variance_b = count * sum_bb - sum_b * sum_b;
    return covariance / std::sqrt(std::max(variance_a * variance_b, 1e-300));
  }
  double count = 0, sum_a = 0, sum_b = 0, sum_aa = 0, sum_bb = 0, sum_ab = 0;
};

/// Whether two channels rise and fall together. Those of a two-track interview do not, and share no room.
bool is_one_scene(const Track& track) {
  std::vector<float> samples(static_cast<size_t>(loudness_step_s * track.rate()));
  LoudnessCorrelation loudness;
  for (int64_t start = 0; start < track.frames(); start += static_cast<int64_t>(samples.size())) {
    const auto level = [&](int channel) {
      track.read(channel, start, samples);
      const double energy = std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0);
      return std::pow(energy, loudness_exponent);
    };
    loudness.add(level(0), level(1));
  }
  return loudness.coefficient() > least_shared_loudness;
}

/// Cleans one or two channels of a track, stretch by stretch.
class SceneCleaner {
 public:
  SceneCleaner(Track& track, int first_channel, int channels)
      : track_(track),
        first_channel_(first_channel),
        channels_(channels),
        overlap_(std::lround(stretch_overlap_s * track.rate())) {
    const int64_t longest = std::min<int64_t>(std::lround(room_stretch_s * track.rate()), most_stretch_frames);
    count_ = static_cast<int>((track.frames() + longest - 1) / longest);
    // An odd one at the end would leave the second core idle.
    if (count_ > 1) count_ += count_ % 2;
  }

  /// `heard` is given each stretch in turn.
  void run(const RoomCleaning& cleaning, const ProgressCallback& add_progress,
           const std::function<void(const RoomStretch&)>& heard) {
    const RemovalAmounts amounts{.room = cleaning.amount, .noise = cleaning.noise};
    const int in_hand = std::clamp(cleaning.threads, 1, most_stretches_in_hand);
    for (int first = 0; first < count_; first += in_hand) {
      std::vector<RoomStretch> stretches(std::min(in_hand, count_ - first));
      const auto size = static_cast<int>(stretches.size());
      in_parallel(size, in_hand, [&](int k) {
        read(first + k, stretches[k]);
        clean_stretch(stretches[k], track_.rate(), amounts, [&](double share) { add_progress(share / count_); });
      });
      for (int k = 0; k < size; ++k) {
        heard(stretches[k]);
        write(first + k, stretches[k]);
      }
    }
  }

 private:
  [[nodiscard]] int64_t start_of(int index) const { return track_.frames() * index / count_; }

  /// A stretch runs on into the next one.
  void read(int index, RoomStretch& stretch) const {
    const int64_t end = std::min(start_of(index + 1) + overlap_, track_.frames());
    stretch.channels.resize(channels_);
    for (int k = 0; k < channels_; ++k) {
      stretch.channels[k].resize(end - start_of(index));
      track_.read(first_channel_ + k, start_of(index), stretch.channels[k]);
    }
  }

  /// The part that runs on is kept back, so that the next stretch can still read its own input there.
  void write(int index, RoomStretch& stretch) {
    const int64_t length = start_of(index + 1) - start_of(index);
    for (int k = 0; k < channels_; ++k) {
      std::vector<float>& samples = stretch.channels[k];
      std::vector<float>& last = run_on_[k];
      for (size_t i = 0; i < last.size(); ++i) {
        const float fade = (static_cast<float>(i) + 0.5F) / static_cast<float>(last.size());
        samples[i] = last[i] + fade * (samples[i] - last[i]);
      }
      last.assign(samples.begin() + length, samples.end());
      if (stretch.changed || last_changed_)
        track_.write(first_channel_ + k, start_of(index), std::span(samples).first(length));
    }
    last_changed_ = stretch.changed;
  }

  Track& track_;
  int first_channel_, channels_;
  int64_t overlap_;
  int count_ = 0;
  std::array<std::vector<float>, max_channels> run_on_;
  bool last_changed_ = false;
};

std::optional<double> median_of(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

}  // namespace

FoundRoom remove_reverb(Track& track, const RoomCleaning& cleaning, const ProgressCallback& progress) {
  const int width = track.channels() == 2 && is_one_scene(track) ? 2 : 1;
  std::mutex telling;
  double done = 0;
  const auto add_progress = [&](double share) {
    const std::scoped_lock lock(telling);
    done += share * width / track.channels();
    progress(std::min(done, 1.0));
  };

  FoundRoom room;
  RoomSurvey whole;
  // Of the stretches with no room, and of those with one.
  std::array<std::vector<double>, 2> rt60s;
  const auto heard = [&](const RoomStretch& stretch) {
    whole.add(stretch.survey);
    room.reverberant = room.reverberant || stretch.survey.has_room();
    room.has_noise = room.has_noise || stretch.survey.has_noise();
    if (stretch.rt60_s) rt60s[stretch.survey.has_room() ? 1 : 0].push_back(*stretch.rt60_s);
  };
  for (int first = 0; first < track.channels(); first += width)
    SceneCleaner(track, first, width).run(cleaning, add_progress, heard);

  room.rt60_s = median_of(rt60s[room.reverberant ? 1 : 0]);
  room.music = whole.is_music();
  room.noise_under_db = whole.noise_under_db();
  room.noisy = whole.is_noisy();
  return room;
}

}  // namespace echoform
