#include "common/removers/deecho/path/path_window.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/removers/deecho/arrays.hpp"

namespace echoform {
namespace {

constexpr CostFloor path_floor{.of_bin = 1e-3F, .of_all = 1e-5F};
/// Presence is judged over floors so many times higher, so that a rough fit already shows it.
constexpr float presence_floor_factor = 3;
/// What it costs, in nats, for the echo to come or go. Less follows quicker turns, and more keeps a weak echo.
constexpr float presence_switch_cost = 40;
/// A belief of this many nats, either way, is certainty.
constexpr float certain_belief = 15;
/// The mean cosine between a bin's turn of phase and its next. Talk reaches about 0.4, and plucked strings 0.9.
constexpr float note_steadiness = 0.7F;
constexpr PauseRule path_pauses{.over_quietest = 4, .under_mean = 0.02F};

bool is_present(float presence) { return presence > 0.5F; }

}  // namespace

PathWindow::PathWindow(Slicer& its_slicer, const PathGrid& its_grid, int max_samples)
    : Sliced{its_slicer},
      grid(its_grid),
      transform(grid.hop),
      convolver(its_slicer, grid.taps(), max_samples),
      input(max_samples),
      reference(max_samples),
      output(max_samples),
      scratch(max_samples),
      spectra(max_samples / grid.hop, grid.hop),
      residual(spectra),
      change(spectra),
      weights(max_samples / grid.hop, grid.hop),
      scratch_rows(weights),
      presence(max_samples / grid.hop),
      inverse_(its_slicer, grid, grid.rate, 0),
      floors_(grid.hop),
      savings_(presence),
      beliefs_(presence),
      three_bins_(grid.hop),
      row_(2 * grid.hop),
      other_row_(grid.hop) {}

Task<> PathWindow::analyse(const Buffer& signal, Rows<Complex>& rows) {
  for (int frame = 0; frame < frames_; ++frame) {
    transform.analyse(&signal[frame * grid.hop], rows[frame]);
    co_await slicer.spend(transform.cost());
  }
}

Task<> PathWindow::prepare(int samples, double start_s) {
  frames_ = std::max(samples / grid.hop - 1, 0);
  samples_ = frames_ > 0 ? (frames_ + 1) * grid.hop : 0;
  start_s_ = start_s;
  std::fill(presence.begin(), presence.end(), 1.0F);
  co_await analyse(input, spectra);
  std::fill(floors_.begin(), floors_.end(), 0.0F);
  float quietest = INFINITY;
  for (int frame = 0; frame < frames_; ++frame) {
    const Complex* bins = spectra[frame];
    float* means = floors_.data();
    const float share = 1.0F / static_cast<float>(frames_);
    simd::vectorised(grid.hop, [=](int k) { means[k] += share * power(bins[k]); });
    const float total = energy_of(bins, grid.hop);
    if (total > 0) quietest = std::min(quietest, total);
    co_await slicer.spend(0.5 * grid.hop);
  }
  const float overall = std::accumulate(floors_.begin(), floors_.end(), 0.0F) / static_cast<float>(grid.hop);
  noise_power_ = path_pauses.loudest_pause(quietest, overall * static_cast<float>(grid.hop));
  for (float& floor : floors_) floor = path_floor.at(floor, overall) + 1e-14F;
}

float PathWindow::presence_at(double narrow_sample) const noexcept {
  const double place = std::clamp(narrow_sample / grid.hop - 1, 0.0, frames_ - 1.0);
  const auto before = static_cast<int>(place);
  const int after = std::min(before + 1, frames_ - 1);
  return std::lerp(presence[before], presence[after], static_cast<float>(place - before));
}

Task<> PathWindow::cancel(const Path& path) {
  inverse_.reset();
  co_await inverse_.load(path);
  co_await inverse_.start(start_s_);
  for (int done = 0, count = 0; done < samples_; done += count) {
    count = std::min({inverse_.frames_predicted(), samples_ - done, grid.hop});
    std::copy_n(inverse_.reference(), count, &reference[done]);
    std::copy_n(inverse_.echo(), count, &scratch[done]);
    inverse_.subtract(&input[done], presence_at(done), presence_at(done + count), &output[done], count);
    co_await slicer.spend((inverse_.prediction_cost() + 0.5) * count);
  }
  co_await analyse(scratch, residual);
}

Task<> PathWindow::echo_in_place(float* signal, const PathOutline& outline, double start_s) {
  inverse_.outline() = outline;
  inverse_.source().reset();
  co_await inverse_.start(start_s);
  for (int done = 0, count = 0; done < samples_; done += count) {
    count = std::min({inverse_.frames_predicted(), samples_ - done, grid.hop});
    const float* echo = inverse_.echo();
    inverse_.subtract(signal + done, 0, 0, row_.data(), count);
    std::copy_n(echo, count, signal + done);
    co_await slicer.spend((inverse_.prediction_cost() + 0.5) * count);
  }
}

Task<> PathWindow::take_second_repeat(const Path& path) {
  for (int done = 0; done < samples_; done += grid.hop) {
    take_difference(&input[done], &output[done], &scratch[done], grid.hop);
    co_await slicer.spend(0.2 * grid.hop);
  }
  co_await echo_in_place(scratch.data(), path, start_s_);
}

Task<double> PathWindow::mirrored_saving(const Path& path) {
  PathOutline mirrored = path.outline();
  mirrored.delay_s = path.delay_at(time_of(frames_));
  mirrored.drift = -path.drift;
  for (int done = 0; done < samples_; done += grid.hop) {
    std::reverse_copy(&input[done], &input[done] + grid.hop, &scratch[samples_ - grid.hop - done]);
    co_await slicer.spend(0.3 * grid.hop);
  }
  co_await echo_in_place(scratch.data(), mirrored, 0);
  // The best totals so far that end with the echo present, and with it absent (Viterbi's recursion).
  double present = 0;
  double absent = 0;
  for (int frame = 0; frame < frames_; ++frame) {
    const float* end = scratch.data() + samples_ - frame * grid.hop;
    std::reverse_copy(end - 2 * grid.hop, end, row_.begin());
    transform.analyse(row_.data(), change[frame]);
    const double was_present = present;
    present = std::max(present, absent - presence_switch_cost) + cost_ratio(frame, change[frame]);
    absent = std::max(absent, was_present - presence_switch_cost);
    co_await slicer.spend(transform.cost() + 1.8 * grid.hop);
  }
  co_return std::max(present, absent);
}

/// A steady partial turns as far in each hop as in the last. Bins count by their magnitude.
bool PathWindow::holds_a_note(int frame) noexcept {
  const Complex* before = spectra[frame - 2];
  const Complex* middle = spectra[frame - 1];
  const Complex* after = spectra[frame];
  const auto magnitude = [](Complex bin) { return std::sqrt(power(bin)); };
  const float steady = simd::vectorised_sum(grid.hop, [=](int k) {
    const Complex last_turn = times(middle[k], std::conj(before[k]));
    const Complex turn = times(after[k], std::conj(middle[k]));
    const float scale = magnitude(before[k]) * magnitude(middle[k]) * magnitude(after[k]);
    return times(turn, std::conj(last_turn)).real() / (scale + 1e-30F);
  });
  const float all = simd::vectorised_sum(grid.hop, [=](int k) { return magnitude(middle[k]); });
  return steady > note_steadiness * all;
}

Task<double> PathWindow::saving_outside_notes() {
  double saving = 0;
  for (int frame = 2; frame < frames_; ++frame) {
    if (!holds_a_note(frame)) saving += presence[frame] * savings_[frame];
    co_await slicer.spend(1.5 * grid.hop);
  }
  co_return saving;
}

Task<> PathWindow::analyse_change() {
  for (int frame = 0; frame < frames_; ++frame) {
    transform.analyse(&scratch[frame * grid.hop], change[frame]);
    if (presence[frame] < 1)
      simd::vectorised(grid.hop, [share = presence[frame], bins = change[frame]](int k) { bins[k] *= share; });
    co_await slicer.spend(transform.cost());
  }
}

/// What subtracting this echo saves in this frame.
float PathWindow::cost_ratio(int frame, const Complex* echo) noexcept {
  float saving = 0;
  simd::dispatch([&](auto) {
    const Complex* x = spectra[frame];
    three_bins_.take(
        grid.hop, [=](int k) { return power(x[k]); }, row_.data());
    three_bins_.take(
        grid.hop, [=](int k) { return power(x[k] - echo[k]); }, other_row_.data());
    const float* before = row_.data();
    const float* after = other_row_.data();
    const float louder = simd::sum(grid.hop, [=](int k) { return std::max(before[k], after[k]); });
    if (louder < noise_power_) return;
    const auto floor = [floors = floors()](int k) { return presence_floor_factor * floors[k]; };
    saving = log_saving(before, after, bins_without_aliases(grid.hop), floor);
  });
  return saving;
}

Task<> PathWindow::find_presence() {
  for (int frame = 0; frame < frames_; ++frame) {
    savings_[frame] = cost_ratio(frame, residual[frame]);
    co_await slicer.spend(1.3 * grid.hop);
  }
  smooth_presence();
}

/// The forward and backward passes of a two-state Markov chain, on log odds.
void PathWindow::smooth_presence() noexcept {
  const auto carried = [](float belief) { return std::clamp(belief, -presence_switch_cost, presence_switch_cost); };
  float from_before = 0;
  for (int frame = 0; frame < frames_; ++frame) {
    from_before = carried(from_before) + savings_[frame];
    beliefs_[frame] = from_before;
  }
  float from_after = 0;
  for (int frame = frames_ - 1; frame >= 0; --frame) {
    const float belief = beliefs_[frame] + from_after;
    from_after = carried(from_after + savings_[frame]);
    presence[frame] = std::clamp(0.5F + 0.5F * belief / certain_belief, 0.0F, 1.0F);
  }
}

Evidence PathWindow::evidence(FrameRange range) const noexcept {
  Evidence evidence;
  for (int frame = std::max(range.begin, 0); frame < range.end; ++frame)
    evidence.add(presence[frame] * savings_[frame]);
  return evidence;
}

int PathWindow::longest_presence() const noexcept {
  int longest = 0;
  for (int frame = 0, run = 0; frame < frames_; ++frame) {
    run = is_present(presence[frame]) ? run + 1 : 0;
    longest = std::max(longest, run);
  }
  return longest;
}

int PathWindow::switches() const noexcept {
  int count = 0;
  for (int frame = 1; frame < frames_; ++frame)
    count += is_present(presence[frame]) != is_present(presence[frame - 1]) ? 1 : 0;
  return count;
}

double PathWindow::harm_avoided() const noexcept {
  double harm = 0;
  for (int frame = 0; frame < frames_; ++frame) harm -= (1 - presence[frame]) * savings_[frame];
  return harm;
}

Task<> PathWindow::subtract() {
  for (int frame = 0; frame < frames_; ++frame) {
    simd::vectorised(grid.hop, [share = presence[frame], x = spectra[frame], bins = residual[frame]](int k) {
      bins[k] = x[k] - share * bins[k];
    });
    co_await slicer.spend(0.4 * grid.hop);
  }
}

/// A bin's variance is taken as the mean power of three bins in three frames. It counts in nine such means, so its
/// weight is the mean of their inverses. Each stage runs one frame behind the last.
Task<> PathWindow::weigh() {
  constexpr int ring = 4;
  const auto inside = [this](int frame) { return std::clamp(frame, 0, frames_ - 1); };
  const auto powers_of = [&](int frame) { return scratch_rows[inside(frame) % ring]; };
  const auto inverses_of = [&](int frame) { return scratch_rows[ring + inside(frame) % ring]; };
  for (int frame = 0; frame < frames_ + 2; ++frame) {
    simd::dispatch([&](auto) {
      if (frame < frames_)
        three_bins_.take(
            grid.hop, [bins = residual[frame]](int k) { return power(bins[k]); }, powers_of(frame));
      if (frame >= 1 && frame <= frames_) {
        const float* a = powers_of(frame - 2);
        const float* b = powers_of(frame - 1);
        const float* c = powers_of(frame);
        const float* least = floors();
        const auto inverse = [=](int k) { return 1 / (a[k] + b[k] + c[k] + 3 * least[k]); };
        three_bins_.take(grid.hop, inverse, inverses_of(frame - 1));
      }
      if (frame >= 2) {
        const float* a = inverses_of(frame - 3);
        const float* b = inverses_of(frame - 2);
        const float* c = inverses_of(frame - 1);
        float* out = weights[frame - 2];
        simd::for_each(grid.hop, [=](int k) { out[k] = a[k] + b[k] + c[k]; });
      }
    });
    co_await slicer.spend(0.9 * grid.hop);
  }
}

}  // namespace echoform
