#include "common/measure/acoustics.hpp"

#include <algorithm>
#include <complex>
#include <numbers>
#include <numeric>

#include "common/blocks/flush_denormals.hpp"
#include "common/echo/echo_model.hpp"
#include "common/measure/biquad.hpp"

namespace echoform {
namespace {

using Channels = std::vector<std::vector<float>>;
constexpr size_t most_reflections = 12;

/// A third-order Butterworth band-pass, an octave wide. Its gain does not matter here.
std::vector<Biquad> octave_filter(double hz, double rate) {
  const double low = std::tan(std::numbers::pi * hz / std::numbers::sqrt2 / rate);
  const double high = std::tan(std::numbers::pi * hz * std::numbers::sqrt2 / rate);
  std::vector<Biquad> sections;
  for (const double angle : {2.0 / 3, 1.0, 4.0 / 3}) {
    const auto half = std::polar((high - low) / 2, std::numbers::pi * angle);
    const auto root = std::sqrt(half * half - low * high);
    const auto pole = (half + root).imag() > 0 ? half + root : half - root;
    const auto z = (1.0 + pole) / (1.0 - pole);
    sections.push_back({{1 - std::abs(z), 0, std::abs(z) - 1}, {-2 * z.real(), std::norm(z)}});
  }
  return sections;
}

std::vector<double> energy_through(const Channels& channels, const std::vector<Biquad>& filter, size_t padding) {
  // With room for the filter to ring out.
  std::vector<double> energy(channels[0].size() + padding);
  for (const auto& channel : channels) {
    auto sections = filter;
    for (size_t n = 0; n < energy.size(); ++n) {
      double sample = n < channel.size() ? channel[n] : 0;
      for (Biquad& section : sections) sample = section(sample);
      energy[n] += sample * sample;
    }
  }
  return energy;
}

std::vector<Reflection> find_reflections(std::span<const double> energy, std::span<const float> signs, double rate) {
  const auto gap = static_cast<size_t>(std::max(1.0, 0.0005 * rate));
  const auto around = [&](size_t n, size_t reach) {
    return energy.subspan(n - std::min(n, reach))
        .first(std::min(energy.size() - 1, n + reach) + 1 - (n - std::min(n, reach)));
  };
  const auto strongest = [](std::span<const double> values) {
    return &*std::max_element(values.begin(), values.end());
  };
  const size_t direct = strongest(around(0, 5 * gap)) - energy.data();
  std::vector<Reflection> found;
  for (size_t n = direct + 2 * gap; n < energy.size(); ++n) {
    if (energy[n] < 0.0025 * energy[direct] || strongest(around(n, gap)) != &energy[n]) continue;
    // It must be 12 dB over the 10 ms to either side, the direct sound aside.
    auto wide = around(n, 20 * gap);
    if (const double* after_direct = &energy[direct + gap]; wide.data() < after_direct)
      wide = wide.subspan(after_direct - wide.data());
    const auto near = around(n, gap);
    const double surroundings =
        std::accumulate(wide.begin(), wide.end(), 0.0) - std::accumulate(near.begin(), near.end(), 0.0);
    if (energy[n] * static_cast<double>(wide.size()) < 16 * surroundings) continue;
    found.push_back({static_cast<double>(n - direct) / rate,
                     std::copysign(std::sqrt(energy[n] / energy[direct]), signs[n] * signs[direct])});
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const auto& a, const auto& b) { return std::abs(a.strength) > std::abs(b.strength); });
  found.resize(std::min(found.size(), most_reflections));
  return found;
}

RoomSize estimate_size(double rt60_s, double strongest_delay_s) {
  // With height h, the box has a volume of 2.66 h^3 and a surface of 11.92 h^2.
  const auto height = [=](double absorption) { return rt60_s * -std::log(1 - absorption) * 11.92 / (0.161 * 2.66); };
  const double least = std::max(height(0.1), strongest_delay_s * sound_speed_m_s / 2 / 1.9);
  const double most = std::max(height(0.4), 1.5 * least);
  return {2.66 * std::pow(least, 3), 2.66 * std::pow(most, 3), 1.9 * least, 1.9 * most};
}

}  // namespace

Acoustics measure_acoustics(const Channels& channels, double rate) {
  const FlushDenormals flush;
  const std::vector<double> energy = energy_through(channels, {}, 0);
  Acoustics result{.onset = onset_of(energy)};
  const auto from_onset = std::span(energy).subspan(result.onset);
  // Separate spikes in digital silence come from a delay effect, not from a room.
  const auto sounding = from_onset.first(
      from_onset.rend() - std::find_if(from_onset.rbegin(), from_onset.rend(), [](double value) { return value > 0; }));
  const bool spikes = sounding.size() < 16 || static_cast<size_t>(std::count(sounding.begin(), sounding.end(), 0.0)) >
                                                  sounding.size() * 19 / 20;
  result.broadband = measure_decay(from_onset, rate, spikes);
  if (result.broadband.curve_db.empty()) return result;

  for (const double hz : {125, 250, 500, 1000, 2000, 4000, 8000}) {
    if (hz * std::numbers::sqrt2 > 0.49 * rate) break;
    const std::vector<double> band =
        energy_through(channels, octave_filter(hz, rate), spikes ? static_cast<size_t>(0.2 * rate) : 0);
    DecayMeasures measures = measure_decay(std::span(band).subspan(onset_of(band)), rate, spikes).measures;
    // ISO 3382-2: a decay is the filter's own unless bandwidth times time is over 16.
    for (auto* time : {&measures.edt_s, &measures.t20_s, &measures.t30_s}) {
      if (*time && **time * hz / std::numbers::sqrt2 < 16) time->reset();
    }
    // The filter smears the direct sound far beyond 2.5 ms in the low octaves.
    if (hz < 1000) measures.direct_to_reverberant_db.reset();
    result.octaves.push_back({hz, measures});
  }

  result.reflections = find_reflections(from_onset.first(result.broadband.curve_db.size()),
                                        std::span(channels[0]).subspan(result.onset), rate);
  if (const auto rt60_s = result.rt60_s(); rt60_s && !spikes)
    result.size = estimate_size(*rt60_s, result.reflections.empty() ? 0 : result.reflections[0].delay_s);
  std::sort(result.reflections.begin(), result.reflections.end(),
            [](const auto& a, const auto& b) { return a.delay_s < b.delay_s; });
  return result;
}

}  // namespace echoform
