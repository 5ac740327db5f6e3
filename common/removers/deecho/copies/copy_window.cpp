#include "common/removers/deecho/copies/copy_window.hpp"

#include <bit>
#include <cmath>

#include "common/blocks/vector/fast_log.hpp"
#include "common/blocks/vector/simd.hpp"
#include "common/removers/deecho/arrays.hpp"
#include "common/removers/deecho/echo_model.hpp"

namespace echoform {
namespace {

constexpr int slice_samples = 2048;
/// Longer frames resolve a voice's harmonics, and shorter ones its pauses.
constexpr double least_frame_s = 0.04;
constexpr double least_frame_samples = 256;
/// Slopes are taken in frames, which must be so many times as long as a filter.
constexpr int frames_per_filter = 5;
/// Costs are summed up to here, where speech has its power.
constexpr double cost_band_hz = 7000;
/// As shares of the mean power: a frame under the first is silent, and under the second the input is muted.
constexpr float silence_share = 3e-3F;
constexpr float muted_share = 1e-7F;
constexpr PauseRule copy_pauses{.over_quietest = 3, .under_mean = 0.1F};
/// A pause also has at most so many times the power of white noise at the quietest band's level.
constexpr float pause_over_white_noise = 100;
constexpr int noise_bands = 16;
constexpr int frames_per_noise_look = 4;

constexpr CostFloor fit_floor{.of_bin = 3e-3F, .of_all = 1e-5F};
constexpr CostFloor judging_floor{.of_bin = 6e-2F, .of_all = 6e-4F};
/// An offset fills so many bins. It can be predicted from the past without being its echo.
constexpr int offset_bins = 2;
/// The fit's floor also lies so many times over the noise.
constexpr float fit_floor_over_noise = 2;

int frame_size_at(double rate) {
  const double samples = std::max(least_frame_samples, least_frame_s * rate);
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(samples)));
}

}  // namespace

CopyWindow::CopyWindow(Slicer& its_slicer, double rate, int max_samples)
    : Sliced{its_slicer},
      rate_(rate),
      reach_(echo_reach(rate)),
      fft_(hann_window(frame_size_at(rate))),
      hop_(fft_.size() / 2),
      cost_bins_(std::min(fft_.size() / 2, static_cast<int>(cost_band_hz / rate * fft_.size()))),
      transform_cost_(0.9 * fft_.size()),
      input_(max_samples),
      source_(reach_ + max_samples),
      output_(max_samples),
      derivative_(source_.size() + reach_),
      frame_(fft_.size()),
      frame_powers_(max_samples / hop_),
      three_bins_(fft_.bins()),
      powers_(fft_.bins()),
      spectrum_(fft_.bins()),
      delayed_(fft_.bins()),
      means_(fft_.bins()),
      fit_floors_(means_),
      cost_floors_(means_),
      usable_(means_),
      weights_(means_) {
  sums_.fill({Spectrum(fft_.bins()), Buffer(fft_.bins())});
}

/// Returns the power of a bin of noise, from each frame's quietest band. Noise that the echo does not repeat must not
/// count as evidence against it.
Task<float> CopyWindow::take_mean_spectrum() {
  const int band_bins = hop_ / noise_bands;
  double log_noise = 0;
  int looks = 0;
  std::fill(means_.begin(), means_.end(), 0.0F);
  for (int frame = 0; frame < frames_; frame += frames_per_noise_look) {
    if (frame_powers_[frame] == 0) continue;
    fft_.forward(&input_[frame * hop_], spectrum_.data());
    simd::vectorised(fft_.bins(),
                     [sums = means_.data(), bins = spectrum_.data()](int k) { sums[k] += power(bins[k]); });
    float quietest = INFINITY;
    for (int band = 0; band < noise_bands; ++band) {
      const float in_band = energy_of(&spectrum_[band * band_bins], band_bins);
      quietest = std::min(quietest, in_band);
    }
    log_noise += fast_log(quietest / static_cast<float>(band_bins) + 1e-20F);
    ++looks;
    co_await slicer.spend(1.3 * transform_cost_);
  }
  looks = std::max(looks, 1);
  for (float& mean : means_) mean /= static_cast<float>(looks);
  co_return static_cast<float>(std::exp(log_noise / looks));
}

Task<> CopyWindow::prepare(int samples, float known_level) {
  samples_ = samples;
  frames_ = std::max(samples / hop_ - 1, 0);
  const auto size = static_cast<float>(fft_.size());
  double total = 0;
  float quietest = INFINITY;
  for (int frame = 0; frame < frames_; ++frame) {
    frame_powers_[frame] = energy_of(&input_[frame * hop_], fft_.size()) / size;
    total += frame_powers_[frame];
    if (frame_powers_[frame] > 0) quietest = std::min(quietest, frame_powers_[frame]);
    co_await slicer.spend(0.1 * size);
  }
  level_ = static_cast<float>(total / std::max(frames_, 1));
  const float usual_level = std::max(level_, known_level);
  const float noise = co_await take_mean_spectrum();
  sound_threshold_ = std::max(silence_share * usual_level, 1e-14F);
  pause_threshold_ = std::min(copy_pauses.loudest_pause(quietest, usual_level), pause_over_white_noise * noise / size);
  set_floors(noise);
}

void CopyWindow::set_floors(float noise) noexcept {
  const float overall = level_ * static_cast<float>(fft_.size());
  const float white = fit_floor_over_noise * noise + fit_floor.of_all * overall + 1e-18F;
  for (int k = 0; k < fft_.bins(); ++k) {
    fit_floors_[k] = fit_floor.of_bin * means_[k] + white;
    cost_floors_[k] = fit_floors_[k] + judging_floor.at(means_[k], overall);
    usable_[k] = means_[k] > white ? 1 - white / means_[k] : 0;
  }
  std::fill_n(usable_.begin(), offset_bins, 0.0F);
}

int CopyWindow::frames_over_noise(FrameRange range) const noexcept {
  int count = 0;
  for (int frame = range.begin; frame < range.end; ++frame) count += over_noise(frame) ? 1 : 0;
  return count;
}

int CopyWindow::source_of(int frame, double delay) const noexcept {
  const int source = frame - static_cast<int>(std::lround(delay / hop_));
  return source >= 0 ? source : frame;
}

bool CopyWindow::can_show_echo(int frame, double delay) const noexcept {
  const bool muted = frame_powers_[frame] <= muted_share / silence_share * sound_threshold_;
  return !muted && frame_powers_[source_of(frame, delay)] > sound_threshold_;
}

float CopyWindow::likeness(int frame, double delay) const noexcept {
  const auto lag = static_cast<int>(std::lround(delay));
  const float* now = &input_[std::max(frame * hop_, lag)];
  const float* before = now - lag;
  const float shared = simd::vectorised_sum(fft_.size(), [=](int i) { return now[i] * before[i]; });
  return 2 * shared / (energy_of(now, fft_.size()) + energy_of(before, fft_.size()) + 1e-20F);
}

Task<> CopyWindow::copy_samples(const float* from, float* to, int count) {
  for (int done = 0; done < count; done += 4 * slice_samples) {
    std::copy_n(from + done, std::min(4 * slice_samples, count - done), to + done);
    co_await slicer.spend(0.6 * slice_samples);
  }
}

Task<> CopyWindow::run_loop(const CopySet& copies, const float* from, float* to) {
  for (int done = 0; done < samples_; done += slice_samples) {
    copies.run_loop(from + done, to + done, std::min(slice_samples, samples_ - done));
    co_await slicer.spend(copies.cost() * slice_samples);
  }
}

Task<> CopyWindow::cancel(const CopySet& copies) {
  for (int done = 0; done < samples_; done += slice_samples) {
    copies.cancel(&input_[done], &source_[reach_ + done], &output_[done], std::min(slice_samples, samples_ - done));
    co_await slicer.spend(copies.cost() * slice_samples);
  }
}

float CopyWindow::frame_cost(int frame, int bins) noexcept {
  fft_.forward(&output_[frame * hop_], spectrum_.data());
  float cost = 0;
  simd::dispatch([&](auto) {
    three_bins_.take(
        bins, [spectrum = spectrum_.data()](int k) { return power(spectrum[k]); }, powers_.data());
    cost = log_cost(powers_.data(), cost_bins_, [floors = cost_floors_.data()](int k) { return floors[k]; });
  });
  return cost;
}

/// After `frame_cost` of all bins: the cost's slope with respect to each bin's power, which is that bin's weight in
/// reweighted least squares.
void CopyWindow::weigh_frame() noexcept {
  simd::dispatch([&](auto) {
    float* weights = weights_.data();
    const auto inverse = [powers = powers_.data(), floors = fit_floors_.data()](int k) {
      return 1 / (powers[k] + floors[k]);
    };
    three_bins_.take(fft_.bins(), inverse, weights);
    simd::for_each(fft_.bins(), [=, usable = usable_.data()](int k) { weights[k] *= usable[k]; });
  });
}

void CopyWindow::accumulate(int frame, const Copy& copy, Sums& sums) noexcept {
  fft_.forward(&derivative_[reach_ + frame * hop_ - copy.start - Copy::lead], delayed_.data());
  simd::vectorised(fft_.bins(), [weights = weights_.data(), output = spectrum_.data(), delayed = delayed_.data(),
                                 cross = sums.cross.data(), powers = sums.power.data()](int k) {
    cross[k] += weights[k] * times(output[k], std::conj(delayed[k]));
    powers[k] += weights[k] * power(delayed[k]);
  });
}

/// Back from spectra to lags: the cross spectrum gives the gradient, and the power spectrum the curvature.
CopySlope CopyWindow::to_slope(Sums& sums) noexcept {
  CopySlope slope{.taps = std::clamp(fft_.size() / frames_per_filter, Copy::short_length, Copy::length)};
  const float* lags = fft_.inverse(sums.cross.data());
  for (int j = 0; j < slope.taps; ++j) slope.gradient[j] = 0.5 * lags[(j - Copy::lead + fft_.size()) % fft_.size()];
  std::copy(sums.power.begin(), sums.power.end(), delayed_.begin());
  lags = fft_.inverse(delayed_.data());
  for (int j = 0; j < slope.taps; ++j) slope.curvature[j] = 0.5 * lags[j];
  return slope;
}

Task<> CopyWindow::take_costs(Costs& costs, FrameRange range) {
  for (int frame = range.begin; frame < range.end; ++frame) {
    costs[frame] = frame_cost(frame, cost_bins_);
    co_await slicer.spend(transform_cost_);
  }
}

Task<> CopyWindow::measure(const CopySet& copies, Costs& costs) {
  co_await cancel(copies);
  co_await take_costs(costs, whole());
}

Task<CopyWindow::Slopes> CopyWindow::measure_slopes(const CopySet& copies, Costs& costs, FrameRange range,
                                                    FrameRange costed) {
  co_await cancel(copies);
  // A tap changes the output by the delayed source, and that change goes round the inverse's loop too.
  const int state = std::min(reach_, static_cast<int>(copies.longest_delay()) + 2 * Copy::length);
  co_await copy_samples(&source_[reach_ - state], &derivative_[reach_ - state], state);
  co_await run_loop(copies, &source_[reach_], &derivative_[reach_]);
  for (Sums& sums : sums_) {
    std::fill(sums.cross.begin(), sums.cross.end(), 0);
    std::fill(sums.power.begin(), sums.power.end(), 0);
  }
  for (int frame = costed.begin; frame < costed.end; ++frame) {
    costs[frame] = frame_cost(frame, fft_.bins());
    co_await slicer.spend(1.3 * transform_cost_);
    if (frame < range.begin || frame >= range.end) continue;
    weigh_frame();
    for (int k = 0; k < copies.size(); ++k) {
      if (!can_show_echo(frame, copies[k].delay) || !over_noise(source_of(frame, copies[k].delay))) continue;
      accumulate(frame, copies[k], sums_[k]);
      co_await slicer.spend(1.2 * transform_cost_);
    }
  }
  Slopes slopes{};
  for (int k = 0; k < copies.size(); ++k) {
    slopes[k] = to_slope(sums_[k]);
    co_await slicer.spend(2 * transform_cost_);
  }
  co_return slopes;
}

/// More feedback changes the output by the echo of the echo, which goes round the inverse's loop too. `pull` is the
/// output's correlation with that change, and `stiffness` the change's energy; their ratio is the best step.
Task<CopyWindow::FeedbackStep> CopyWindow::feedback_step(const CopySet& copies) {
  co_await cancel(copies);
  float* echo = &derivative_[reach_];
  std::fill(echo - static_cast<int>(copies.longest_delay()) - Copy::length, echo, 0.0F);
  for (int done = 0; done < samples_; done += slice_samples) {
    take_difference(&input_[done], &output_[done], echo + done, std::min(slice_samples, samples_ - done));
    co_await slicer.spend(0.2 * slice_samples);
  }
  co_await run_loop(copies, echo, echo);
  double pull = 0;
  double stiffness = 1e-9;
  for (int frame = frame_at(2 * copies.longest_delay()); frame < frames_; ++frame) {
    if (!can_show_echo(frame, 2 * copies.longest_delay())) continue;
    frame_cost(frame, fft_.bins());
    weigh_frame();
    std::fill(frame_.begin(), frame_.end(), 0.0F);
    for (const Copy& copy : copies) copy.subtract(echo + frame * hop_, frame_.data(), fft_.size(), -1);
    fft_.forward(frame_.data(), delayed_.data());
    pull += weighted_correlation(weights_.data(), spectrum_.data(), delayed_.data(), fft_.bins());
    stiffness += weighted_energy(weights_.data(), delayed_.data(), fft_.bins());
    co_await slicer.spend(2.5 * transform_cost_ + copies.cost() * fft_.size());
  }
  co_return FeedbackStep{.change = static_cast<float>(pull / stiffness), .saving = pull * pull / stiffness};
}

Task<> CopyWindow::measure_as_repeat(const CopySet& others, const Copy& copy, Costs& costs) {
  co_await cancel(others);
  const int end = samples_ + std::min(copy.start, 0);
  for (int done = 0; done < end; done += slice_samples) {
    copy.subtract(&source_[reach_ + done], &output_[done], std::min(slice_samples, end - done));
    co_await slicer.spend(0.02 * copy.tap_count() * slice_samples);
  }
  co_await take_costs(costs, whole());
}

}  // namespace echoform
