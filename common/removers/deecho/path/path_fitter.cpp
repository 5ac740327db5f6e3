#include "common/removers/deecho/path/path_fitter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/removers/deecho/arrays.hpp"

namespace echoform {
namespace {

/// An echo has at least this `Alignment::fading`. Hum and most loops have less, and need no fit to be ruled out.
constexpr float least_fading = 0.15F;
/// Played music stands out a little at the length of its beat. So a candidate with less prominence than this must
/// fade more clearly.
constexpr float clear_prominence = 18;
constexpr float least_unclear_fading = 0.35F;
/// Three tests tell an echo from a note that is played again. Such a note is removed as well from the future as from
/// the past, so an echo may save at most this share with time reversed.
constexpr double most_mirrored_saving = 0.45;
/// It is about as loud as the first, so an echo must be weaker than this.
constexpr float most_judged_gain = 0.92F;
/// Other notes follow that are not played again. So an echo must be present without a break for so many seconds and
/// delays, or else in this share of the window, and in as much more as time reversal saves. Notes are seldom diffuse.
constexpr double least_presence_s = 1.5;
constexpr double least_presence_delays = 2.5;
constexpr double least_sharp_presence = 0.52, least_diffuse_presence = 0.42;
/// The first guess at the gain is too high, because only the loudest of an echo shows. It is scaled by this.
constexpr float first_gain_share = 0.7F;

/// A fit has settled when a round adds less than this share to its saving.
constexpr double settled_growth = 0.004;
constexpr int gain_steps = 3;
/// One step scales the gain by no less than this, so that it cannot pass through 0.
constexpr double least_gain_factor = 0.5;
/// A measured gain is never under this, because a gain of 0 means that there is no path.
constexpr float least_measured_gain = 1e-3F;
constexpr int first_smeared_rounds = 2;
constexpr int moving_rounds = 2;
/// In narrow samples. A longer step is outside what its slope tells.
constexpr double longest_timing_step = 0.5;
/// The same for a step of the drift, over the whole window.
constexpr double longest_drift_step = 4 * longest_timing_step;
/// A response is kept if it saves this share more than a sharp path, beyond what so many taps save by chance.
constexpr double least_smeared_advantage = 0.03;
/// A second arrival must raise the saving by this factor.
constexpr double least_widening_advantage = 1.05;
/// A change of drift or feedback must save so many nats, or it is taken for chance.
constexpr double least_drift_saving = 3;
constexpr double least_feedback_saving = 50;
/// A fit that is not yet right asks for a little feedback, or for a negative one, which no room or call has.
constexpr double least_feedback = 0.1;
/// A path must save so many nats beyond chance, and as steadily as so many standard deviations.
constexpr double least_path_saving = 150;
constexpr double least_path_significance = 3;
/// An echo is intermittent if cancelling it throughout would undo this share of the saving.
constexpr double intermittent_harm = 0.1;

}  // namespace

bool could_be_a_loop(const PathOutline& path) noexcept {
  return !path.drifts() && std::abs(path.gain * std::max(path.feedback, 1.0F)) >= most_judged_gain;
}

PathFitter::PathFitter(Slicer& its_slicer, const PathGrid& grid, double longest_s)
    : Sliced{its_slicer},
      window_(its_slicer, grid, grid.samples(longest_s) + grid.taps()),
      search_(its_slicer, window_),
      aligner_(its_slicer, window_),
      solver_(its_slicer, window_) {}

Task<Evidence> PathFitter::measure(const Path& path) {
  co_await window_.cancel(path);
  co_await window_.find_presence();
  co_await window_.subtract();
  co_return window_.evidence(window_.whole());
}

/// In the steps below, the echo that is being subtracted is the input less the residual.
Task<> PathFitter::step_gain(Path& path) {
  const int bins = window_.grid.hop;
  Slope slope;
  for (int frame = 0; frame < window_.frames(); ++frame) {
    const Complex* x = window_.spectra[frame];
    const Complex* y = window_.residual[frame];
    const float* weights = window_.weights[frame];
    const auto echo = [=](int k) { return x[k] - y[k]; };
    const auto in_phase = [=](int k) { return times(y[k], std::conj(echo(k))).real(); };
    slope.pull += simd::vectorised_sum(bins, [=](int k) { return weights[k] * in_phase(k); });
    slope.stiffness += simd::vectorised_sum(bins, [=](int k) { return weights[k] * power(echo(k)); });
    co_await slicer.spend(0.7 * bins);
  }
  const double highest = most_path_gain / std::abs(path.gain);
  const double wanted = std::max(1 + slope.pull / slope.stiffness, least_gain_factor);
  const auto factor = static_cast<float>(std::min(wanted, highest));
  path.gain *= factor;
  for (int frame = 0; frame < window_.frames(); ++frame) {
    simd::vectorised(bins, [factor, x = window_.spectra[frame], y = window_.residual[frame]](int k) {
      y[k] = x[k] - factor * (x[k] - y[k]);
    });
    co_await slicer.spend(0.4 * bins);
  }
}

Task<> PathFitter::fit_gain(Path& path) {
  for (int step = 0; step < gain_steps; ++step) {
    co_await window_.weigh();
    co_await step_gain(path);
  }
}

/// Each frame asks for a change of delay, and a straight line through those gives the changes of delay and drift.
Task<> PathFitter::step_timing(Path& path) {
  const int bins = window_.grid.hop;
  const auto radians_per_bin = static_cast<float>(std::numbers::pi / bins);
  Slope shift;
  Slope times_frame{0, 0};
  double stiffness_times_square = 0;
  for (int frame = 0; frame < window_.frames(); ++frame) {
    const Complex* x = window_.spectra[frame];
    const Complex* y = window_.residual[frame];
    const float* weights = window_.weights[frame];
    const auto turn = [=](int k) { return radians_per_bin * static_cast<float>(k); };
    const auto echo = [=](int k) { return x[k] - y[k]; };
    const auto out_of_phase = [=](int k) { return times(y[k], std::conj(echo(k))).imag(); };
    const auto pull_of = [=](int k) { return -weights[k] * turn(k) * out_of_phase(k); };
    const auto stiffness_of = [=](int k) { return weights[k] * turn(k) * turn(k) * power(echo(k)); };
    const double pull = simd::vectorised_sum(bins, pull_of);
    const double stiffness = simd::vectorised_sum(bins, stiffness_of);
    shift.pull += pull;
    shift.stiffness += stiffness;
    times_frame.pull += pull * frame;
    times_frame.stiffness += stiffness * frame;
    stiffness_times_square += stiffness * frame * frame;
    co_await slicer.spend(0.9 * bins);
  }
  // About this frame, a change of drift and a change of delay do not affect each other.
  const double pivot = times_frame.stiffness / shift.stiffness;
  const Slope tilt{times_frame.pull - pivot * shift.pull,
                   stiffness_times_square - pivot * times_frame.stiffness + 1e-9};
  const auto step = [](const Slope& slope, double limit) {
    return std::clamp(slope.pull / slope.stiffness, -limit, limit);
  };
  const double pivot_s = window_.time_of(pivot);
  const double delay_s = path.delay_at(pivot_s) + step(shift, longest_timing_step) / window_.grid.rate;
  const bool drift_helps = tilt.pull * tilt.pull > least_drift_saving * tilt.stiffness;
  if (path.drift != 0 || drift_helps) {
    const double samples_per_frame = step(tilt, longest_drift_step / window_.frames());
    path.drift = std::clamp(path.drift + samples_per_frame / window_.grid.hop, -most_drift, most_drift);
  }
  path.delay_s = delay_s - path.drift * pivot_s;
}

Task<> PathFitter::step_feedback(Path& path) {
  co_await window_.take_second_repeat(path);
  co_await window_.analyse_change();
  const int bins = window_.grid.hop;
  Slope slope;
  for (int frame = 0; frame < window_.frames(); ++frame) {
    const Complex* repeat = window_.change[frame];
    const float* weights = window_.weights[frame];
    slope.pull += weighted_correlation(weights, window_.residual[frame], repeat, bins);
    slope.stiffness += weighted_energy(weights, repeat, bins);
    co_await slicer.spend(0.7 * bins);
  }
  const double feedback = path.feedback + slope.pull / slope.stiffness;
  const double saving = feedback * feedback * slope.stiffness;
  if (saving < least_feedback_saving || feedback < least_feedback) {
    path.feedback = 0;
    co_return;
  }

  const double highest = most_path_gain / std::abs(path.gain);
  path.feedback = static_cast<float>(std::min(feedback, highest));
}

/// The level of the echo relative to that of the wanted sound, where the echo is present.
Task<float> PathFitter::measured_gain() {
  const int hop = window_.grid.hop;
  double echo_energy = 0;
  double source_energy = 1e-30;
  for (int frame = 0; frame < window_.frames(); ++frame) {
    const int centre = frame * hop + hop / 2;
    const float presence = window_.presence[frame];
    echo_energy += simd::vectorised_sum(hop, [x = &window_.input[centre], y = &window_.output[centre]](int i) {
      return (x[i] - y[i]) * (x[i] - y[i]);
    });
    source_energy += presence * energy_of(&window_.reference[centre], hop);
    co_await slicer.spend(0.3 * hop);
  }
  const auto gain = static_cast<float>(std::sqrt(echo_energy / source_energy));
  co_return std::clamp(gain, least_measured_gain, most_path_gain);
}

bool PathFitter::is_intermittent() const noexcept {
  return window_.harm_avoided() > intermittent_harm * window_.evidence(window_.whole()).saving;
}

Task<> PathFitter::retime(Path& path) {
  co_await window_.weigh();
  co_await step_timing(path);
}

Task<> PathFitter::improve(Path& path) {
  path.intermittent = is_intermittent();
  if (path.smeared) {
    path.gain = co_await measured_gain();
    co_await solver_.improve(path, true);
  } else {
    co_await fit_gain(path);
  }
  co_await step_timing(path);
  co_await step_feedback(path);
}

Task<Evidence> PathFitter::settle(Path& path, Evidence evidence, int most_rounds) {
  for (int round = 0; round < most_rounds; ++round) {
    const double before = evidence.saving;
    co_await improve(path);
    evidence = co_await measure(path);
    if (evidence.saving < (1 + settled_growth) * before) break;
  }
  co_return evidence;
}

Task<bool> PathFitter::fit_sharp(PathCandidate candidate, Path& path, int most_rounds) {
  const Alignment alignment = co_await aligner_.align(candidate.lag);
  const float needed_fading = candidate.prominence > clear_prominence ? least_fading : least_unclear_fading;
  if (alignment.fading < needed_fading) co_return false;
  const float gain = std::clamp(first_gain_share * alignment.gain, -first_gain_share, first_gain_share);
  path.outline() = {.delay_s = alignment.delay_s, .drift = alignment.drift, .gain = gain};
  std::ranges::fill(window_.presence, 1.0F);
  co_await window_.cancel(path);
  co_await window_.subtract();
  co_await fit_gain(path);
  co_await step_timing(path);
  const Evidence evidence = co_await measure(path);
  co_await settle(path, evidence, most_rounds);
  path.intermittent = is_intermittent();
  co_return true;
}

/// The first round keeps the expected powers as they are, or taps that are still 0 would stay so.
Task<double> PathFitter::fit_fresh_taps(Path& path) {
  double by_chance = 0;
  co_await measure(path);
  for (int round = 0; round < first_smeared_rounds; ++round) {
    by_chance = co_await solver_.improve(path, round > 0);
    co_await step_timing(path);
    co_await measure(path);
  }
  co_return by_chance;
}

Task<bool> PathFitter::widen(PathCandidate candidate, Path& path) {
  const double before = window_.evidence(window_.whole()).saving;
  const double arrival = path.delay_at(window_.time_of(window_.frames() / 2.0)) * window_.grid.rate;
  if (!path.expect_arrival(window_.grid, candidate.lag - static_cast<int>(arrival))) co_return false;
  co_await fit_fresh_taps(path);
  co_return window_.evidence(window_.whole()).saving > least_widening_advantage* before;
}

Task<double> PathFitter::try_smearing(Path& path) {
  const PathOutline sharp = path.outline();
  const double sharp_saving = window_.evidence(window_.whole()).saving;
  solver_.smear(path);
  const double by_chance = co_await fit_fresh_taps(path);
  if (window_.evidence(window_.whole()).saving - by_chance < (1 + least_smeared_advantage) * sharp_saving) {
    path.outline() = sharp;
    co_await measure(path);
    co_return 0;
  }
  path.gain = co_await measured_gain();
  path.intermittent = is_intermittent();
  co_return by_chance;
}

Task<PathFitter::Verdict> PathFitter::judge(const Path& path, double by_chance) {
  const Evidence evidence = window_.evidence(window_.whole());
  const double saving = evidence.saving - by_chance;
  const double mirrored = co_await window_.mirrored_saving(path);
  const double delay_s = path.delay_at(window_.time_of(0));
  const int needed = window_.grid.frames_in(std::max(least_presence_s, least_presence_delays * delay_s));
  const double needed_share =
      (path.diffuse ? least_diffuse_presence : least_sharp_presence) + std::max(mirrored / evidence.saving, 0.0);
  const bool lasts = window_.longest_presence() >= needed || evidence.frames > needed_share * window_.frames();
  const bool works_backwards = mirrored > most_mirrored_saving * evidence.saving;

  if (!lasts || works_backwards || could_be_a_loop(path)) co_return Verdict::no_echo;
  const double outside_notes = co_await window_.saving_outside_notes();
  if (outside_notes < least_share_outside_notes * evidence.saving) co_return Verdict::no_echo;
  const bool helps = saving > least_path_saving && evidence.significance() > least_path_significance;
  co_return helps ? Verdict::fitted : Verdict::beyond_repair;
}

Task<PathFitter::Verdict> PathFitter::fit(PathCandidate candidate, Path& path, int most_sharp_rounds) {
  const bool fades = co_await fit_sharp(candidate, path, most_sharp_rounds);
  if (!fades) co_return Verdict::no_echo;
  const double by_chance = co_await try_smearing(path);
  co_return co_await judge(path, by_chance);
}

Task<bool> PathFitter::move(PathCandidate candidate, Path& path) {
  const Alignment alignment = co_await aligner_.align(candidate.lag);
  if (alignment.fading < least_fading) co_return false;
  path.delay_s = alignment.delay_s;
  path.drift = alignment.drift;
  for (int round = 0; round < moving_rounds; ++round) {
    co_await measure(path);
    co_await retime(path);
  }
  co_await measure(path);
  co_return true;
}

}  // namespace echoform
