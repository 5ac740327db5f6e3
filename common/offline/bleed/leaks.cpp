#include "common/offline/bleed/leaks.hpp"

#include <map>
#include <numeric>

#include "common/spectral/bins.hpp"

namespace echoform::bleed {
namespace {

constexpr double lowest_leak_hz = 150;
constexpr double highest_leak_hz = 6000;
/// Frames are sorted by the ratio of two microphones' powers, in steps of this many dB.
constexpr float ratio_step_db = 3;
/// Pauses say nothing: frames in which both are this far under their mean.
constexpr float pause_share = 0.05F;
/// The way to another microphone is 10 cm to 10 m longer.
constexpr double least_delay_s = 0.0003;
constexpr double most_delay_s = 0.03;
/// A peak of the correlation must have this many times its mean power, and so many times that of any peak at which
/// the other microphone is first.
constexpr float sure_peak = 60;
constexpr float one_sided = 3;
constexpr int surveyed_stretches = 4;
/// A pair of stereo microphones is closer than this, or tells its sides apart by less than this ratio of powers.
constexpr double widest_stereo_s = 0.001;
constexpr float stereo_isolation = 5;

/// The frames with one ratio, and their cross-spectrum with every bin at one strength (Knapp and Carter, 1976).
struct RatioClass {
  Series cross;
  int frames = 0;
};

std::map<int, RatioClass> sort_by_ratio(const Spectrogram& first, const Spectrogram& second) {
  const std::array levels{voice_levels(first), voice_levels(second)};
  std::array<float, 2> pauses{};
  for (const int k : {0, 1})
    pauses[k] = pause_share * std::reduce(levels[k].begin(), levels[k].end()) / static_cast<float>(first.frames());
  std::map<int, RatioClass> classes;
  for (int frame = 0; frame < first.frames(); ++frame) {
    if (levels[0][frame] <= pauses[0] && levels[1][frame] <= pauses[1]) continue;
    const float ratio_db = 10 * std::log10(levels[0][frame] / levels[1][frame]);
    RatioClass& its = classes[static_cast<int>(std::lround(ratio_db / ratio_step_db))];
    its.cross.resize(first.bands_under(highest_leak_hz));
    ++its.frames;
    for (int band = first.bands_under(lowest_leak_hz); band < std::ssize(its.cross); ++band) {
      const Bins cross = second.bands[band][frame].times_conjugate(first.bands[band][frame]);
      Reals scale = power_of(cross);
      for (int lane = 0; lane < band_bins; ++lane) scale[lane] = 1 / std::sqrt(scale[lane] + least_power * least_power);
      its.cross[band] = its.cross[band] + cross * scale;
    }
  }
  return classes;
}

/// By how much the second microphone is later, if one of the two is surely first.
std::optional<double> delay_in(const RatioClass& frames, const Framing& framing, const RealFft& fft) {
  Spectrum cross(fft.bins());
  for (size_t bin = 0; bin < frames.cross.size() * band_bins; ++bin)
    cross[bin] = {frames.cross[bin / band_bins].real[bin % band_bins],
                  frames.cross[bin / band_bins].imaginary[bin % band_bins]};
  Buffer powers(fft.size());
  fft.inverse(cross.data(), powers.data());
  for (float& value : powers) value *= value;
  const auto reach = static_cast<int>(most_delay_s * framing.rate);
  const auto least = static_cast<int>(least_delay_s * framing.rate);
  std::rotate(powers.begin(), powers.end() - reach, powers.end());
  const auto now = powers.begin() + reach;
  const auto peak = std::max_element(now - reach, now + reach);
  const float rival =
      peak > now ? *std::max_element(now - reach, now + least) : *std::max_element(now - least, now + reach);
  const float mean = std::reduce(powers.begin(), powers.end()) / static_cast<float>(powers.size());
  if (*peak <= sure_peak * mean || *peak <= one_sided * rival) return std::nullopt;
  return static_cast<double>(peak - now) / framing.rate;
}

/// Of the middle frame.
void keep_median(std::vector<Leak>& frames, std::optional<Leak>& leak) {
  if (frames.empty()) return;
  std::ranges::sort(frames, {}, &Leak::isolation);
  leak = frames[frames.size() / 2];
}

}  // namespace

std::vector<float> voice_levels(const Spectrogram& microphone) {
  std::vector<float> levels(microphone.frames(), least_power);
  for (int band = microphone.bands_under(lowest_leak_hz); band < microphone.bands_under(highest_leak_hz); ++band) {
    for (int frame = 0; frame < microphone.frames(); ++frame)
      levels[frame] += sum_of_lanes(power_of(microphone.bands[band][frame]));
  }
  return levels;
}

void find_leaks(const std::vector<Spectrogram>& microphones, Leaks& leaks) {
  leaks.resize(microphones.size(), Leaks::value_type(microphones.size()));
  const Framing& framing = microphones[0].framing;
  const RealFft fft(framing.size);
  for (size_t first = 0; first < microphones.size(); ++first) {
    for (size_t second = 0; second < first; ++second) {
      std::vector<Leak> outward, inward;
      for (const auto& [step, frames] : sort_by_ratio(microphones[first], microphones[second])) {
        const float ratio = std::pow(10.0F, static_cast<float>(step) * ratio_step_db / 10);
        const double delay_s = delay_in(frames, framing, fft).value_or(0);
        if (delay_s > 0) outward.insert(outward.end(), frames.frames, {ratio, delay_s});
        if (delay_s < 0) inward.insert(inward.end(), frames.frames, {1 / ratio, -delay_s});
      }
      keep_median(outward, leaks[first][second]);
      keep_median(inward, leaks[second][first]);
    }
  }
}

Leaks survey_leaks(const Track& track) {
  Leaks leaks(track.channels(), Leaks::value_type(track.channels()));
  const std::vector<Stretch> stretches = stretches_of(track);
  for (size_t k = 0; k < stretches.size(); k += (stretches.size() - 1) / surveyed_stretches + 1) {
    find_leaks(spectrograms_of(track, stretches[k]), leaks);
  }
  return leaks;
}

bool are_mutual(const Leaks& leaks, int first, int second) {
  const auto& there = leaks[first][second];
  const auto& back = leaks[second][first];
  return there && back && there->isolation * back->isolation > stereo_isolation &&
         there->delay_s + back->delay_s > 2 * widest_stereo_s;
}

}  // namespace echoform::bleed
