#include "ui/pictures/delay_network.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <map>
#include <numbers>

namespace echoform::ui {
namespace {

using Phasor = std::complex<double>;

constexpr size_t most_repeats = 2000;
constexpr double faintest_repeat = 1e-4;
/// Repeats that are closer than this are one.
constexpr double same_time_ms = 1e-5;
/// More find the extremes of a dense response more surely, and draw more slowly.
constexpr int most_teeth_tried = 96;

double whole_ms(double ms, double rate) { return 1000 * whole_delay(ms, rate) / rate; }

Phasor delayed_by(double ms, double hz) { return std::polar(1.0, -2 * std::numbers::pi * hz * ms / 1000); }

/// The response of tape::OnePole's two filters in a row.
Phasor cuts_at(const DelayNetwork& network, double hz) {
  if (network.low_cut_hz == 0 && network.high_cut_hz == 0) return 1;
  const auto pole_at = [&](double corner_hz) { return std::exp(-2 * std::numbers::pi * corner_hz / network.rate); };
  const double high = network.high_cut_hz > 0 ? pole_at(network.high_cut_hz) : 0;
  const double low = pole_at(network.low_cut_hz);
  const Phasor frame = delayed_by(1000 / network.rate, hz);
  const Phasor low_pass = (1 - high) / (1.0 - high * frame);
  const Phasor high_pass = (1 + low) / 2 * (1.0 - frame) / (1.0 - low * frame);
  return low_pass * high_pass;
}

}  // namespace

std::vector<DelayNetwork::Path> DelayNetwork::repeats(double until_ms) const {
  const double passed_hz = std::sqrt(std::max(low_cut_hz, 1.0) * (high_cut_hz > 0 ? high_cut_hz : rate / 2));
  const double cut_gain = std::abs(cuts_at(*this, passed_hz));
  std::map<int64_t, Path> coming;
  const auto send = [&](const Path& from, const Path& along) {
    const double ms = from.ms + along.ms;
    if (ms > until_ms) return;
    Path& sum = coming[std::llround(ms / same_time_ms)];
    sum.ms = ms;
    sum.gain += from.gain * along.gain * std::pow(cut_gain, along.cuts);
  };
  for (const Path& path : forward) send({0, 1}, path);
  std::vector<Path> found;
  while (!coming.empty() && found.size() < most_repeats) {
    const Path next = coming.extract(coming.begin()).mapped();
    if (std::abs(next.gain) < faintest_repeat) continue;
    found.push_back(next);
    for (const Path& path : feedback) send(next, path);
  }
  return found;
}

double DelayNetwork::gain_at(double hz) const {
  const Phasor cut = cuts_at(*this, hz);
  const auto sum_of = [&](const std::vector<Path>& paths) {
    Phasor sum = 0;
    for (const Path& path : paths) {
      Phasor term = path.gain * delayed_by(path.ms, hz);
      for (int pass = 0; pass < path.cuts; ++pass) term *= cut;
      sum += term;
    }
    return sum;
  };
  return std::abs(direct + sum_of(forward) / (1.0 - sum_of(feedback)));
}

/// A comb has its peaks and dips at the multiples of half its lowest frequency, so those are the places to try.
DelayNetwork::Extremes DelayNetwork::gains_between(double low_hz, double high_hz) const {
  const double first = gain_at(low_hz);
  Extremes extremes{first, first};
  const auto include = [&](double hz) {
    const double gain = gain_at(hz);
    extremes = {std::min(extremes.least, gain), std::max(extremes.most, gain)};
  };
  include(high_hz);
  const std::vector<Path>& combs = feedback.empty() ? forward : feedback;
  for (const Path& path : combs) {
    // The cuts shift the phase, and so move the peaks off those places.
    const int tries_per_tooth = low_cut_hz > 0 || high_cut_hz > 0 ? 16 : 1;
    const double spacing_hz = 500 / path.ms / tries_per_tooth;
    const double tooth = std::ceil(low_hz / spacing_hz);
    const int tries = most_teeth_tried / static_cast<int>(combs.size());
    for (int k = 0; k < tries && (tooth + k) * spacing_hz < high_hz; ++k) include((tooth + k) * spacing_hz);
  }
  return extremes;
}

DelayNetwork network_of(const Comb::Settings& settings, double rate) {
  const double ms =
      settings.fractional ? std::max<double>(settings.delay_ms, 1000 / rate) : whole_ms(settings.delay_ms, rate);
  const double scale = Comb::scale(settings);
  return {rate, scale, {{ms, scale * (settings.feedforward + settings.feedback)}}, {{ms, settings.feedback}}};
}

/// The two stages over their common denominator, (1 - a1 z^-D1)(1 - a2 z^-D2).
DelayNetwork network_of(const MultiDelay::Settings& settings, double rate) {
  const auto& [first, second] = settings.stages;
  const double first_ms = whole_ms(first.delay_ms, rate);
  const double second_ms = whole_ms(second.delay_ms, rate);
  const double both_ms = first_ms + second_ms;
  return {rate,
          settings.direct,
          {{first_ms, first.level}, {both_ms, second.level - first.level * second.feedback}},
          {{first_ms, first.feedback}, {second_ms, second.feedback}, {both_ms, -first.feedback * second.feedback}}};
}

DelayNetwork network_of(const MultiTap::Settings& settings, double rate, int side) {
  DelayNetwork network{rate, settings.direct};
  const double scale = MultiTap::feedback_scale(settings);
  for (const MultiTap::TapSettings& tap : settings.taps) {
    const double ms = whole_ms(tap.delay_ms, rate);
    const double balance = std::min(1.0F, side == 0 ? 1 - tap.pan : 1 + tap.pan);
    if (tap.level != 0) network.forward.push_back({ms, tap.level * balance});
    if (tap.feedback != 0) network.feedback.push_back({ms, tap.feedback * scale});
  }
  return network;
}

DelayNetwork network_of(const EchoDelay::Settings& settings, double rate, int side) {
  DelayNetwork network{
      .rate = rate, .direct = settings.dry, .low_cut_hz = settings.low_cut_hz, .high_cut_hz = settings.high_cut_hz};
  const double ms = whole_ms(settings.times[side].ms, rate);
  // A frozen loop loses nothing, and skips the cuts.
  const double feedback = settings.freeze ? 1 : settings.feedback;
  const int cuts = settings.freeze ? 0 : 1;
  network.forward = {{ms, settings.wet, 1}};
  network.feedback = {{ms, feedback, cuts}};
  if (!settings.ping_pong) return network;
  const double both_ms = ms + whole_ms(settings.times[1 - side].ms, rate);
  if (side == 1) network.forward = {{both_ms, settings.wet * feedback, 1 + cuts}};
  network.feedback = {{both_ms, feedback * feedback, 2 * cuts}};
  return network;
}

}  // namespace echoform::ui
