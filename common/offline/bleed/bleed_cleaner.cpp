#include "common/offline/bleed/bleed_cleaner.hpp"

#include <numeric>

#include "common/offline/bleed/band_solver.hpp"
#include "common/offline/bleed/session.hpp"
#include "common/offline/parallel.hpp"

namespace echoform {
namespace bleed {
namespace {

/// Frames of a filter, up to the first frequency and above it: 0.9 s and 0.25 s.
constexpr double long_filter_hz = 4000;
constexpr int long_taps = 44, short_taps = 14;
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
/// A reference in which the recording's talker is this much fainter, and later, is no loudspeaker.
constexpr float own_voice_isolation = 3;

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

std::vector<Series*> band_of(std::vector<Spectrogram>& microphones, int band) {
  std::vector<Series*> series(microphones.size());
  for (size_t k = 0; k < series.size(); ++k) series[k] = &microphones[k].bands[band];
  return series;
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

/// At a room's resonances, bleed can be louder than the voice, and a band cannot tell by itself who talks. Most can.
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

/// Writes each microphone's bleed, on the session's timeline.
Leaks find_bleed(const Session& session, Track& bleed, int threads, const ProgressCallback& progress) {
  Leaks leaks(session.channels(), Leaks::value_type(session.channels()));
  std::vector<BandSolver> solvers;
  std::vector splicers(session.channels(), Splicer(static_cast<int>(stretch_overlap_s * session.rate())));
  for (const Stretch& stretch : stretches_of(session)) {
    progress(static_cast<double>(stretch.start) / static_cast<double>(session.frames()));
    std::vector<Spectrogram> microphones = spectrograms_of(session, stretch);
    find_leaks(microphones, leaks);
    const auto bands = static_cast<int>(microphones[0].bands.size());
    for (auto band = static_cast<int>(solvers.size()); band < bands; ++band)
      solvers.emplace_back(session.channels(),
                           band < microphones[0].bands_under(long_filter_hz) ? long_taps : short_taps);
    const Talks talks = talks_in(microphones, leaks, solvers, threads);
    in_parallel(bands, threads, [&](int band) { solvers[band].find_bleed(band_of(microphones, band), leaks, talks); });
    in_parallel(session.channels(), threads, [&](int channel) {
      std::vector<float> samples(stretch.frames);
      microphones[channel].synthesise(samples);
      bleed.write(channel, stretch.start, splicers[channel].join(stretch, samples, true));
    });
  }
  return leaks;
}

/// Returns the share of the energy that went.
double subtract(const Track& bleed, int bleed_channel, const Clock& clock, Track& track, int channel) {
  constexpr int64_t piece = 1 << 18;
  double before = 0;
  double after = 0;
  for (int64_t start = 0; start < track.frames(); start += piece) {
    std::vector<float> samples(std::min(piece, track.frames() - start));
    std::vector<float> removed(samples.size());
    track.read(channel, start, samples);
    read_on_timeline(bleed, bleed_channel, clock.inverse(), start, removed);
    before = std::inner_product(samples.begin(), samples.end(), samples.begin(), before);
    std::ranges::transform(samples, removed, samples.begin(), std::minus());
    after = std::inner_product(samples.begin(), samples.end(), samples.begin(), after);
    track.write(channel, start, samples);
  }
  return before > after ? 1 - after / before : 0;
}

}  // namespace
}  // namespace bleed

std::vector<FoundBleed> remove_bleed(std::span<Track* const> recordings, Track& scratch, int threads,
                                     const ProgressCallback& progress) {
  const FlushDenormals flush;
  const bleed::Session session(std::vector<const Track*>(recordings.begin(), recordings.end()));
  const bleed::Leaks leaks = bleed::find_bleed(session, scratch, threads, progress);
  std::vector<FoundBleed> found;
  for (Track* track : recordings) {
    for (int channel = 0; channel < track->channels(); ++channel) {
      const auto index = static_cast<int>(found.size());
      const auto talkers =
          static_cast<int>(std::ranges::count_if(leaks, [=](const auto& from) { return from[index].has_value(); }));
      found.push_back({talkers, talkers > 0
                                    ? bleed::subtract(scratch, index, session.microphone(index).clock, *track, channel)
                                    : 0});
    }
  }
  return found;
}

bool has_bleed(const Track& track) {
  if (track.channels() < 2 || track.channels() > most_microphones) return false;
  const bleed::Leaks leaks = bleed::survey_leaks(track);
  for (int first = 0; first < track.channels(); ++first) {
    for (int second = 0; second < first; ++second) {
      if (bleed::are_mutual(leaks, first, second)) return true;
    }
  }
  return false;
}

bool hears_own_voice(const Track& track, const Track& reference) {
  if (track.channels() + reference.channels() > most_microphones) return false;
  const bleed::Session session(std::array{&track, &reference});
  const bleed::Leaks leaks = bleed::survey_leaks(session);
  for (int own = 0; own < track.channels(); ++own) {
    for (int other = track.channels(); other < session.channels(); ++other) {
      const auto& leak = leaks[own][other];
      const bool in_step = session.microphone(other).clock == session.microphone(own).clock;
      if (bleed::are_mutual(leaks, own, other) || (in_step && leak && leak->isolation > bleed::own_voice_isolation))
        return true;
    }
  }
  return false;
}

}  // namespace echoform
