#include "common/measure/acoustics.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

#include "common/blocks/filters/biquad.hpp"
#include "common/blocks/vector/flush_denormals.hpp"

namespace echoform {
namespace {

using Channels = std::vector<std::vector<float>>;

constexpr size_t most_reflections = 12;
/// Peaks closer than this count as one reflection.
constexpr double reflection_gap_s = 0.0005;
/// In such gaps: the direct sound peaks within the first, and a peak's surroundings reach the second to either side.
constexpr size_t direct_gaps = 5;
constexpr size_t surrounding_gaps = 20;
/// A reflection's energy over the direct sound's, at least: -26 dB.
constexpr double weakest_reflection = 0.0025;
/// Its energy over the mean of the 10 ms to either side, at least: 12 dB. Lower, and a dense tail's peaks would count.
constexpr double least_reflection_contrast = 16;
/// ISO 3382-2: unless bandwidth times decay time is over this, the decay is the filter's and not the room's.
constexpr double least_bandwidth_time = 16;
/// In lower octaves, the filter smears the direct sound far beyond 2.5 ms.
constexpr double lowest_direct_octave_hz = 1000;
/// An octave is measured only if it ends under this share of the rate.
constexpr double highest_edge_share = 0.49;

/// A third-order Butterworth band-pass, an octave wide. Its gain does not matter here. Each pole of the low-pass
/// prototype is moved to the band, and then into the z-plane by the bilinear transform.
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

/// The filtered channels, squared and added. `padding` samples at the end leave room for the filter to ring out.
std::vector<double> energy_through(const Channels& channels, const std::vector<Biquad>& filter, size_t padding) {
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

/// The values up to `reach` places to either side of `centre`, from `first` on.
std::span<const double> neighbours(std::span<const double> values, size_t centre, size_t reach, size_t first = 0) {
  const size_t from = std::max(first, centre - std::min(centre, reach));
  const size_t to = std::min(values.size(), centre + reach + 1);
  return values.subspan(from, to - from);
}

/// The place of the largest value within `reach` of `centre`.
size_t strongest_near(std::span<const double> values, size_t centre, size_t reach) {
  const auto near = neighbours(values, centre, reach);
  return &*std::max_element(near.begin(), near.end()) - values.data();
}

/// Whether the peak at `place` is far above its surroundings. Those start at `first`, to leave the direct sound out.
bool stands_out(std::span<const double> energy, size_t place, size_t gap, size_t first) {
  const auto wide = neighbours(energy, place, surrounding_gaps * gap, first);
  const auto near = neighbours(energy, place, gap);
  const double wide_sum = std::accumulate(wide.begin(), wide.end(), 0.0);
  const double near_sum = std::accumulate(near.begin(), near.end(), 0.0);
  const double surroundings = (wide_sum - near_sum) / static_cast<double>(wide.size());
  return energy[place] >= least_reflection_contrast * surroundings;
}

/// The strongest first. `signs` is the response itself, which tells an inverted reflection from an upright one.
std::vector<Reflection> find_reflections(std::span<const double> energy, std::span<const float> signs, double rate) {
  const auto gap = static_cast<size_t>(std::max(1.0, reflection_gap_s * rate));
  const size_t direct = strongest_near(energy, 0, direct_gaps * gap);
  std::vector<Reflection> found;
  for (size_t n = direct + 2 * gap; n < energy.size(); ++n) {
    if (energy[n] < weakest_reflection * energy[direct]) continue;
    if (strongest_near(energy, n, gap) != n) continue;
    if (!stands_out(energy, n, gap, direct + gap)) continue;
    const double magnitude = std::sqrt(energy[n] / energy[direct]);
    found.push_back({.delay_s = static_cast<double>(n - direct) / rate,
                     .strength = std::copysign(magnitude, signs[n] * signs[direct])});
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const auto& a, const auto& b) { return std::abs(a.strength) > std::abs(b.strength); });
  found.resize(std::min(found.size(), most_reflections));
  return found;
}

/// Eyring's formula, RT60 = 0.161 V / (-S ln(1 - absorption)), solved for the height of the box that
/// `RoomSize::assumptions` describes.
RoomSize estimate_size(double rt60_s, double strongest_delay_s) {
  constexpr double sabine_s_per_m = 0.161;
  // For a box 1 m high.
  constexpr double width = 1.4;
  constexpr double length = 1.9;
  constexpr double volume = width * length;
  constexpr double surface = 2 * (width + length + width * length);
  constexpr double least_absorption = 0.1;
  constexpr double most_absorption = 0.4;
  // The range of heights stays this wide even where a late reflection has raised its lower end.
  constexpr double least_spread = 1.5;

  const auto height = [=](double absorption) {
    return rt60_s * -std::log(1 - absorption) * surface / (sabine_s_per_m * volume);
  };
  const double reflection_distance_m = strongest_delay_s * sound_speed_m_s / 2;
  const double least = std::max(height(least_absorption), reflection_distance_m / length);
  const double most = std::max(height(most_absorption), least_spread * least);
  return {.least_m3 = volume * std::pow(least, 3),
          .most_m3 = volume * std::pow(most, 3),
          .least_length_m = length * least,
          .most_length_m = length * most};
}

/// Whether the response is separate spikes in digital silence. Those come from a delay effect, not from a room.
bool is_spikes(std::span<const double> energy) {
  constexpr size_t shortest_room = 16;
  constexpr size_t most_zeros_percent = 95;
  while (!energy.empty() && energy.back() == 0) energy = energy.first(energy.size() - 1);
  const auto zeros = static_cast<size_t>(std::count(energy.begin(), energy.end(), 0.0));
  return energy.size() < shortest_room || zeros > energy.size() * most_zeros_percent / 100;
}

DecayMeasures measure_octave(const Channels& channels, double hz, double rate, bool spikes) {
  constexpr double ring_out_s = 0.2;
  const size_t padding = spikes ? static_cast<size_t>(ring_out_s * rate) : 0;
  const std::vector<double> band = energy_through(channels, octave_filter(hz, rate), padding);
  DecayMeasures measures = measure_decay(std::span(band).subspan(onset_of(band)), rate, spikes).measures;

  const double bandwidth_hz = hz / std::numbers::sqrt2;
  for (auto* time : {&measures.edt_s, &measures.t20_s, &measures.t30_s}) {
    if (*time && **time * bandwidth_hz < least_bandwidth_time) time->reset();
  }
  if (hz < lowest_direct_octave_hz) measures.direct_to_reverberant_db.reset();
  return measures;
}

}  // namespace

Acoustics measure_acoustics(const Channels& channels, double rate) {
  const FlushDenormals flush;
  const std::vector<double> energy = energy_through(channels, {}, 0);
  Acoustics result{.onset = onset_of(energy)};
  const auto from_onset = std::span(energy).subspan(result.onset);
  const bool spikes = is_spikes(from_onset);
  result.broadband = measure_decay(from_onset, rate, spikes);
  if (result.broadband.curve_db.empty()) return result;

  for (const double hz : {125, 250, 500, 1000, 2000, 4000, 8000}) {
    const double upper_edge_hz = hz * std::numbers::sqrt2;
    if (upper_edge_hz > highest_edge_share * rate) break;
    result.octaves.push_back({hz, measure_octave(channels, hz, rate, spikes)});
  }

  const auto above_noise = from_onset.first(result.broadband.curve_db.size());
  result.reflections = find_reflections(above_noise, std::span(channels[0]).subspan(result.onset), rate);
  if (const auto rt60_s = result.rt60_s(); rt60_s && !spikes) {
    const double strongest_delay_s = result.reflections.empty() ? 0 : result.reflections[0].delay_s;
    result.size = estimate_size(*rt60_s, strongest_delay_s);
  }
  std::sort(result.reflections.begin(), result.reflections.end(),
            [](const auto& a, const auto& b) { return a.delay_s < b.delay_s; });
  return result;
}

}  // namespace echoform
