#include "common/offline/bleed/talks.hpp"

#include "common/offline/parallel.hpp"

namespace echoform::bleed {
namespace {

/// A frame is a talker's turn if its isolation is at least this share of the usual one, with this sharp an edge.
constexpr float turn_isolation = 0.4F;
constexpr float turn_sharpness = 4;
/// Who talks is surveyed in every so many bands of this range. A talker is silent while under the first share of their
/// bins hold more than bleed, and speaks over the second.
constexpr double lowest_surveyed_hz = 200, highest_surveyed_hz = 3800;
constexpr int survey_stride = 2;
/// A faint sound belongs to the word that is this near.
constexpr size_t word_frames = 7;
constexpr float silent_share = 0.35F, speaking_share = 0.6F;
/// A frame in which another speaks too still counts this much for a first fit.
constexpr float overlap_weight = 0.02F;

Shares turns_in(const std::vector<Spectrogram>& microphones, const Leaks& leaks) {
  std::vector<std::vector<float>> levels(microphones.size());
  std::ranges::transform(microphones, levels.begin(), voice_levels);
  Shares turns(microphones.size(), std::vector<float>(microphones[0].frames(), 1));
  for (size_t talker = 0; talker < turns.size(); ++talker) {
    for (size_t other = 0; other < turns.size(); ++other) {
      const auto& leak = leaks[talker][other];
      for (size_t frame = 0; leak && frame < turns[talker].size(); ++frame) {
        const float shortfall = turn_isolation * leak->isolation * levels[other][frame] / levels[talker][frame];
        turns[talker][frame] /= 1 + std::pow(shortfall, turn_sharpness);
      }
    }
  }
  return turns;
}

std::vector<float> speaking_in(const std::vector<Shares>& bands, size_t talker) {
  std::vector<float> sums(bands[0][talker].size());
  for (const Shares& band : bands) std::ranges::transform(sums, band[talker], sums.begin(), std::plus());
  std::vector<float> speaking(sums.size());
  for (size_t frame = 0; frame < sums.size(); ++frame) {
    const float* first = &sums[frame - std::min(frame, word_frames)];
    const float* end = sums.data() + std::min(frame + word_frames + 1, sums.size());
    const float share = *std::max_element(first, end) / static_cast<float>(bands.size());
    speaking[frame] = std::clamp((share - silent_share) / (speaking_share - silent_share), 0.0F, 1.0F);
  }
  return speaking;
}

}  // namespace

Talks talks_in(std::vector<Spectrogram>& microphones, const Leaks& leaks, const std::vector<BandSolver>& solvers,
               int threads) {
  const Shares always(microphones.size(), std::vector<float>(microphones[0].frames(), 1));
  const Talks by_level{turns_in(microphones, leaks), always};
  const int first = microphones[0].bands_under(lowest_surveyed_hz);
  std::vector<Shares> bands((microphones[0].bands_under(highest_surveyed_hz) - first) / survey_stride);
  in_parallel(static_cast<int>(bands.size()), threads, [&](int k) {
    const int band = first + survey_stride * k;
    bands[k] = solvers[band].survey(band_of(microphones, band), leaks, by_level);
  });
  Talks talks{always, always};
  for (size_t talker = 0; talker < always.size(); ++talker) {
    talks.speaking[talker] = speaking_in(bands, talker);
    for (size_t other = 0; other < always.size(); ++other) {
      for (size_t frame = 0; leaks[other][talker] && frame < always[0].size(); ++frame)
        talks.alone[other][frame] *= std::lerp(1.0F, overlap_weight, talks.speaking[talker][frame]);
    }
  }
  return talks;
}

}  // namespace echoform::bleed
