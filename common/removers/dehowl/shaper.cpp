#include "common/removers/dehowl/shaper.hpp"

#include <numbers>
#include <numeric>

#include "common/blocks/filters/fir.hpp"
#include "common/spectral/bins.hpp"

namespace echoform::dehowl {
namespace {

/// More tells a held note from its feedback sooner, and sounds out of tune. An offset or a rumble cannot be shifted.
constexpr double shift_hz = 3.5;
constexpr double lowest_shifted_hz = 40;
/// In an alarm, no band may pass this many times its usual peak, nor this share of the loudest band's.
constexpr float alarm_headroom = 2;
constexpr float alarm_floor = 0.03F;
/// The usual peaks rise by no more than a factor of e in the first time, and fall so in the second.
constexpr double peak_rise_s = 0.25;
constexpr double peak_fall_s = 3;
/// A loop rings at its highest resonances, which have this many times its mean power gain.
constexpr float resonance = 4;
/// The margin is that of the bands up to here, where a stage rings.
constexpr double margin_hz = 4000;
/// The filter is surer of itself than it should be: a fader pushed by its whole margin rings, by about this much.
constexpr float overconfidence_db = 7;
constexpr float most_margin_db = 30;
constexpr double lowest_octave_hz = 125;
constexpr float deepest_cut = 0.03F;
/// Sooner lets a loop that is far too loud howl again before the filter has caught up.
constexpr double release_s = 0.4;

float mean_around(const Buffer& bins, int middle, int reach) noexcept {
  const auto last = static_cast<int>(bins.size()) - 1;
  const int first = std::clamp(middle - reach, 0, last);
  const int end = std::clamp(middle + reach, first, last) + 1;
  return std::reduce(bins.begin() + first, bins.begin() + end) / static_cast<float>(end - first);
}

}  // namespace

Shaper::Shaper(const Timing& timing)
    : timing_(timing),
      fft_(timing.size / 2),
      window_(2 * static_cast<size_t>(delay()) + 1),
      samples_(fft_.size()),
      response_(fft_.bins()),
      old_taps_(window_),
      taps_(window_),
      old_output_(timing.padded_step()),
      gains_(timing.bins() / knot_bins + 2),
      peaks_(gains_) {
  // Flat in the middle, so that a turn of phase keeps its gain.
  for (int tap = -delay(); tap <= delay(); ++tap)
    window_[tap + delay()] = static_cast<float>((1 - std::pow(tap / (delay() + 1.0), 4)) / fft_.size());
}

void Shaper::reset() noexcept {
  clear_rows({&taps_, &peaks_});
  taps_[delay()] = 1;
  old_taps_ = taps_;
  std::ranges::fill(gains_, 1.0F);
  angle_ = 0;
  margin_db_ = most_margin_db;
  cuts_db_ = {};
}

void Shaper::set_gains(const LoopWatch& watch, const Buffer& sound, const Buffer& misfit) noexcept {
  const float release = 1 + timing_.smoothing(release_s);
  const float rise = watch.alarmed() ? 1 : 1 + timing_.smoothing(peak_rise_s);
  const float fall = 1 - timing_.smoothing(peak_fall_s);
  const float least_ceiling = alarm_floor * *std::ranges::max_element(peaks_) + least_power;
  for (int knot = 0; knot < std::ssize(gains_); ++knot) {
    const float now = mean_around(sound, knot * knot_bins, knot_bins);
    float& peak = peaks_[knot];
    peak = peak < least_power ? now : std::clamp(now, fall * peak, rise * peak);
    const float excess = watch.alarmed() ? now / std::max(alarm_headroom * peak, least_ceiling) : 0;
    const float ringing = watch.treatment() * resonance * mean_around(misfit, knot * knot_bins, knot_bins);
    const float safe = std::max(deepest_cut, 1 / std::sqrt(std::max({ringing, excess, 1.0F})));
    gains_[knot] = std::min(safe, release * gains_[knot]);
  }
  const int middle = timing_.bin_at(margin_hz / 2);
  const float loop_gain = watch.alarmed() ? 1 : watch.treatment() * resonance * mean_around(misfit, middle, middle);
  margin_db_ = std::clamp(-10 * std::log10(loop_gain + least_power) - overconfidence_db, 0.0F, most_margin_db);
  measure_cuts();
}

void Shaper::design(const LoopWatch& watch, const Buffer& sound, const Buffer& misfit) noexcept {
  set_gains(watch, sound, misfit);
  const double turn = 2 * std::numbers::pi * shift_hz * timing_.hop_s();
  // With no loop, it finishes its turn and stays there.
  angle_ = watch.found() || std::abs(angle_) > turn ? std::remainder(angle_ + turn, 2 * std::numbers::pi) : 0;
  const Complex change = Complex(std::polar(1.0, angle_)) - 1.0F;
  const auto edge_bins = static_cast<float>(lowest_shifted_hz / timing_.hz_of(1));
  for (int bin = 0; bin < timing_.bins(); bin += 2) {
    const int knot = bin / knot_bins;
    const float gain = std::lerp(gains_[knot], gains_[knot + 1], static_cast<float>(bin % knot_bins) / knot_bins);
    const float shifted = std::min(static_cast<float>(std::min(bin, timing_.bins() - bin)) / (2 * edge_bins), 1.0F);
    response_[bin / 2] = gain * (1.0F + shifted * change);
  }
  response_.back() = gains_[timing_.bins() / knot_bins];
  fft_.inverse(response_.data(), samples_.data());
  old_taps_.swap(taps_);
  for (int tap = 0; tap < std::ssize(taps_); ++tap)
    taps_[tap] = window_[tap] * samples_[(tap - delay() + fft_.size()) % fft_.size()];
}

void Shaper::apply(const float* in, int place, float* out) noexcept {
  clear_rows({&old_output_});
  std::fill_n(out, timing_.padded_step(), 0.0F);
  add_fir(old_taps_, in, old_output_.data(), timing_.padded_step());
  add_fir(taps_, in, out, timing_.padded_step());
  simd::vectorised(timing_.padded_step(),
                   [=, old = old_output_.data(), step = 1 / static_cast<float>(timing_.hop())](int i) {
                     out[i] = old[i] + step * static_cast<float>(place + i + 1) * (out[i] - old[i]);
                   });
}

void Shaper::measure_cuts() noexcept {
  for (int octave = 0; octave < ReductionMeter::bands; ++octave) {
    const auto knot_at = [&](double edge) {
      return gains_.begin() + timing_.bin_at(lowest_octave_hz * std::exp2(octave + edge)) / knot_bins;
    };
    cuts_db_[octave] = 20 * std::log10(1 / *std::min_element(knot_at(-0.5), knot_at(0.5) + 1));
  }
}

}  // namespace echoform::dehowl
