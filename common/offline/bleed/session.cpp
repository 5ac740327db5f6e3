#include "common/offline/bleed/session.hpp"

#include <cmath>
#include <stdexcept>

#include "common/blocks/buffer.hpp"
#include "common/blocks/filters/fir.hpp"
#include "common/blocks/vector/simd.hpp"
#include "common/offline/cancel/offset_search.hpp"

namespace echoform::bleed {
namespace {

constexpr int sinc_taps = 32;
constexpr int sinc_phases = 1024;
/// Clocks differ by less than this share. It is searched for in these steps.
constexpr double most_drift = 3e-4;
constexpr double drift_step = 2e-7;
/// Matches agree if they are the same way through the room, to this time.
constexpr double agreement_s = 5e-5;
/// The share of matches at either extreme that may be chance.
constexpr double stray_share = 0.1;
/// Recordings that are in step to within the ways through a room, and to this share, came from one recorder.
constexpr double widest_room_s = 0.02;
constexpr double least_drift = 3e-6;

double highest_rate(std::span<const Track* const> recordings) {
  return (*std::ranges::max_element(recordings, {}, &Track::rate))->rate();
}

using Matches = std::vector<cancel::OffsetMatch>;

/// The drift on which most pairs of matches agree.
double drift_of(const Matches& matches, double rate) {
  const auto steps = static_cast<int>(most_drift / drift_step);
  std::vector<float> votes(2 * steps + 1);
  for (size_t later = 0; later < matches.size(); ++later) {
    // Far pairs are the exact ones, and a few of them will do.
    for (size_t back = 1; back <= later; back += 1 + back / 4) {
      const size_t earlier = later - back;
      const double apart = matches[later].middle - matches[earlier].middle;
      if (apart < rate) continue;
      const auto drift =
          static_cast<float>((matches[later].offset - matches[earlier].offset) / apart / drift_step + steps);
      const auto width = static_cast<float>(1 + agreement_s * rate / apart / drift_step);
      simd::vectorised(2 * steps + 1, [=, vote = votes.data()](int k) {
        const float miss = (static_cast<float>(k) - drift) / width;
        vote[k] += 1 / (1 + miss * miss);
      });
    }
  }
  const auto best = std::ranges::max_element(votes);
  return *best > 0 ? drift_step * static_cast<double>(best - votes.begin() - steps) : 0;
}

/// Of `other` on the timeline of `first`, which has the same rate. A search follows the talker of its reference, so two
/// searches find the two ways through the room, and the truth lies between them.
Clock clock_between(const Track& first, const Track& other) {
  Matches matches = cancel::match_windows(other, 0, first);
  for (auto& match : matches) match.middle -= match.offset;
  for (const auto& match : cancel::match_windows(first, 0, other)) matches.push_back({match.middle, -match.offset});
  if (matches.empty()) return {};
  std::ranges::sort(matches, {}, &cancel::OffsetMatch::middle);
  const double drift = drift_of(matches, first.rate());

  std::vector<double> starts;
  for (const auto& match : matches) starts.push_back(match.offset - drift * match.middle);
  std::ranges::sort(starts);
  const double room = widest_room_s * first.rate();
  std::erase_if(starts,
                [room, usual = starts[starts.size() / 2]](double start) { return std::abs(start - usual) > room; });
  const auto strays = static_cast<size_t>(stray_share * static_cast<double>(starts.size()));
  const double earliest = starts[strays];
  const double latest = starts[starts.size() - 1 - strays];
  const bool in_step = earliest > -room && latest < room && std::abs(drift) < least_drift;
  return in_step ? Clock{} : Clock{(earliest + latest) / 2, 1 + drift};
}

}  // namespace

void read_on_timeline(const Track& track, int channel, const Clock& clock, int64_t first, std::span<float> samples) {
  const double start = clock.start + static_cast<double>(first) * clock.step;
  const auto whole = static_cast<int64_t>(std::floor(start));
  if (clock.step == 1 && start == static_cast<double>(whole)) return track.read(channel, whole, samples);
  const double band = std::min(1 / clock.step, 1.0);
  const auto taps = static_cast<int>(std::lround(1 / band)) * sinc_taps;
  Buffer kernels(static_cast<size_t>(sinc_phases + 1) * taps);
  for (int phase = 0; phase <= sinc_phases; ++phase) {
    for (int tap = 0; tap < taps; ++tap) {
      const double offset = tap + 1 - taps / 2.0 - static_cast<double>(phase) / sinc_phases;
      kernels[phase * taps + tap] = static_cast<float>(band * windowed_sinc(band * offset, band * taps / 2));
    }
  }
  Buffer source(static_cast<size_t>(static_cast<double>(samples.size()) * clock.step) + taps + 2);
  track.read(channel, whole + 1 - taps / 2, source);
  simd::dispatch([&](auto) {
    for (size_t i = 0; i < samples.size(); ++i) {
      const double place = start - static_cast<double>(whole) + static_cast<double>(i) * clock.step;
      const auto index = static_cast<size_t>(place);
      const float* kernel = &kernels[std::lround((place - static_cast<double>(index)) * sinc_phases) * taps];
      samples[i] = simd::sum(taps, [kernel, near = &source[index]](int tap) { return kernel[tap] * near[tap]; });
    }
  });
}

Session::Session(double rate, std::vector<Microphone> microphones)
    : Track(rate, static_cast<int>(microphones.size())), microphones_(std::move(microphones)) {
  double first = 0;
  for (const Microphone& it : microphones_) first = std::min(first, std::floor(it.clock.inverse().start));
  for (Microphone& it : microphones_) {
    it.clock.start += first * it.clock.step;
    frames_ = std::max<int64_t>(
        frames_, std::llround((static_cast<double>(it.track->frames()) - it.clock.start) / it.clock.step));
  }
}

Session::Session(std::span<const Track* const> recordings)
    : Session(highest_rate(recordings), microphones_of(recordings)) {}

std::vector<Session::Microphone> Session::microphones_of(std::span<const Track* const> recordings) {
  const double rate = highest_rate(recordings);
  const auto at_common_rate = [rate](const Track* track) {
    return Session(rate, {{track, 0, {0, track->rate() / rate}}});
  };
  std::vector<Microphone> microphones;
  for (const Track* track : recordings) {
    const Clock found =
        track == recordings[0] ? Clock{} : clock_between(at_common_rate(recordings[0]), at_common_rate(track));
    const double nominal = track->rate() / rate;
    for (int channel = 0; channel < track->channels(); ++channel)
      microphones.push_back({track, channel, {nominal * found.start, nominal * found.step}});
  }
  return microphones;
}

void Session::read(int channel, int64_t start, std::span<float> samples) const {
  const Microphone& it = microphones_[channel];
  read_on_timeline(*it.track, it.channel, it.clock, start, samples);
}

void Session::write(int /*channel*/, int64_t /*start*/, std::span<const float> /*samples*/) {
  throw std::logic_error("a session cannot be written");
}

}  // namespace echoform::bleed
