#include "common/offline/bleed/bleed_cleaner.hpp"

#include <numeric>

#include "common/offline/bleed/session.hpp"
#include "common/offline/bleed/talks.hpp"
#include "common/offline/parallel.hpp"

namespace echoform {
namespace bleed {
namespace {

/// Frames of a filter, up to the first frequency and above it: 0.9 s and 0.25 s.
constexpr double long_filter_hz = 4000;
constexpr int long_taps = 44, short_taps = 14;
/// A reference in which the recording's talker is this much fainter, and later, is no loudspeaker.
constexpr float own_voice_isolation = 3;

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
