#include "common/offline/dereverb/reverb_cleaner.hpp"

#include <numeric>

#include "common/offline/dereverb/room_stretch.hpp"
#include "common/offline/parallel.hpp"
#include "common/offline/shared_progress.hpp"

namespace echoform {
namespace {

/// A track is cleaned in stretches, each on its own, so that they can share the cores. Longer ones learn their room
/// better and take more memory; at high rates they are cut to a number of frames.
constexpr double room_stretch_s = 40;
constexpr int most_stretch_frames = 2'000'000;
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

/// Cleans one or two channels of a track. `heard` is given each stretch in turn.
void clean_scene(Track& track, int first_channel, int channels, const RoomCleaning& cleaning,
                 const ProgressCallback& progress, const std::function<void(const RoomStretch&)>& heard) {
  const auto overlap = static_cast<int>(stretch_overlap_s * track.rate());
  const int longest = std::min(static_cast<int>(room_stretch_s * track.rate()), most_stretch_frames) + overlap;
  // An odd one at the end would leave the second core idle.
  const std::vector<Stretch> places = cut_into_stretches(track.frames(), longest, overlap, 2);
  const auto count = static_cast<int>(places.size());
  SharedProgress shared(progress, count);
  std::vector<Splicer> splicers(channels, Splicer(overlap));
  const auto read = [&](RoomStretch& stretch) {
    stretch.channels.resize(channels);
    for (int channel = 0; channel < channels; ++channel) {
      stretch.channels[channel].resize(stretch.place.frames);
      track.read(first_channel + channel, stretch.place.start, stretch.channels[channel]);
    }
  };
  const int in_hand = std::clamp(cleaning.threads, 1, most_stretches_in_hand);
  for (int first = 0; first < count; first += in_hand) {
    std::vector<RoomStretch> stretches(std::min(in_hand, count - first));
    in_parallel(static_cast<int>(stretches.size()), in_hand, [&](int k) {
      RoomStretch& stretch = stretches[k];
      stretch.place = places[first + k];
      read(stretch);
      clean_stretch(stretch, track.rate(), {.room = cleaning.amount, .noise = cleaning.noise}, shared.part(first + k));
      if (!stretch.changed) read(stretch);
    });
    for (RoomStretch& stretch : stretches) {
      heard(stretch);
      for (int channel = 0; channel < channels; ++channel) {
        const auto joined = splicers[channel].join(stretch.place, stretch.channels[channel], stretch.changed);
        if (!joined.empty()) track.write(first_channel + channel, stretch.place.start, joined);
      }
    }
  }
}

std::optional<double> median_of(std::vector<double> values) {
  if (values.empty()) return std::nullopt;
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

}  // namespace

FoundRoom remove_reverb(Track& track, const RoomCleaning& cleaning, const ProgressCallback& progress) {
  const int width = track.channels() == 2 && is_one_scene(track) ? 2 : 1;
  SharedProgress shared(progress, track.channels() / width);
  FoundRoom room;
  RoomSurvey whole;
  // Of the stretches with no room, and of those with one.
  std::array<std::vector<double>, 2> rt60s;
  const auto heard = [&](const RoomStretch& stretch) {
    whole.add(stretch.survey);
    room.has_noise = room.has_noise || stretch.survey.has_noise();
    if (stretch.rt60_s) rt60s[stretch.survey.has_room() ? 1 : 0].push_back(*stretch.rt60_s);
  };
  for (int first = 0; first < track.channels(); first += width)
    clean_scene(track, first, width, cleaning, shared.part(first / width), heard);

  room.reverberant = whole.has_room();
  room.in_room = whole.room_spans();
  room.in_music = whole.music_spans();
  room.rt60_s = median_of(rt60s[room.reverberant ? 1 : 0]);
  room.music = whole.is_music();
  room.noise_under_db = whole.noise_under_db();
  room.noisy = whole.is_noisy();
  return room;
}

}  // namespace echoform
