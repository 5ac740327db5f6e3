#include "common/echo/echo_window.hpp"

#include <bit>

#include "common/blocks/fast_log.hpp"
#include "common/blocks/simd.hpp"

namespace echoform {
namespace {

constexpr int slice_samples = 2048;
constexpr double cost_band_hz = 7000;
constexpr float silence_share = 3e-3F;  // -25 dB
constexpr float pause_share = 0.1F;
constexpr float muted_share = 1e-7F;
constexpr double least_frame_s = 0.04;

/// As shares of a bin's own mean power, and of the mean power of all bins.
struct Floor {
  float of_bin, of_all;
};
constexpr Floor fit_floor{3e-3F, 1e-5F};
constexpr Floor cost_floor{6e-2F, 6e-4F};

}  // namespace

EchoWindow::EchoWindow(Slicer& its_slicer, double rate, int max_samples)
    : Sliced{its_slicer},
      rate_(rate),
      reach_(echo_reach(rate)),
      fft_(static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::max(256.0, least_frame_s * rate))))),
      hop_(fft_.size() / 2),
      cost_bins_(std::min(fft_.size() / 2, static_cast<int>(cost_band_hz / rate * fft_.size()))),
      transform_cost_(0.9 * fft_.size()),
      input_(max_samples),
      output_(reach_ + max_samples),
      derivative_(output_.size() + reach_),
      window_(hann_window(fft_.size())),
      windowed_(fft_.size()),
      frame_powers_(max_samples / hop_),
      powers_(fft_.bins() + 2),
      smoothed_(fft_.bins() + 2),
      spectrum_(fft_.bins()),
      delayed_(fft_.bins()),
      floors_(fft_.bins()),
      cost_floors_(fft_.bins()),
      usable_(fft_.bins()),
      weights_(fft_.bins()) {
  sums_.fill({Spectrum(fft_.bins()), Buffer(fft_.bins())});
}

void EchoWindow::transform(const float* samples, Spectrum& spectrum) noexcept {
  simd::vectorised(fft_.size(), [samples, window = window_.data(), out = windowed_.data()](int i) {
    out[i] = samples[i] * window[i];
  });
  fft_.forward(windowed_.data(), spectrum.data());
}

Task<> EchoWindow::prepare(int samples, float known_level, Costs& costs) {
  samples_ = samples;
  frames_ = samples < fft_.size() ? 0 : (samples - fft_.size()) / hop_ + 1;
  // Noise that the echo does not repeat must not count as evidence against it. The quietest band tells its level.
  constexpr int bands = 16;
  const int band_bins = fft_.size() / 2 / bands;
  double log_noise = 0;
  int noise_frames = 0;
  double total = 0;
  float lowest = INFINITY;
  std::fill(floors_.begin(), floors_.end(), 0.0F);
  for (int frame = 0; frame < frames_; ++frame) {
    const float* start = &input_[frame * hop_];
    frame_powers_[frame] = simd::vectorised_sum(fft_.size(), [start](int i) { return start[i] * start[i]; }) /
                           static_cast<float>(fft_.size());
    total += frame_powers_[frame];
    if (frame_powers_[frame] > 0) lowest = std::min(lowest, frame_powers_[frame]);
    co_await slicer.spend(0.1 * fft_.size());
    if (frame % 4 != 0 || frame_powers_[frame] == 0) continue;
    transform(start, spectrum_);
    simd::vectorised(fft_.bins(),
                     [sums = floors_.data(), bins = spectrum_.data()](int k) { sums[k] += power(bins[k]); });
    float quietest = INFINITY;
    for (int band = 0; band < bands; ++band) {
      quietest = std::min(quietest, simd::vectorised_sum(band_bins, [bins = &spectrum_[band * band_bins]](int k) {
                            return power(bins[k]);
                          }));
    }
    log_noise += fast_log(quietest / static_cast<float>(band_bins) + 1e-20F);
    ++noise_frames;
    co_await slicer.spend(1.3 * transform_cost_);
  }
  level_ = static_cast<float>(total / std::max(frames_, 1));
  sound_threshold_ = std::max(silence_share * std::max(level_, known_level), 1e-14F);
  const auto noise = static_cast<float>(std::exp(log_noise / std::max(noise_frames, 1)));
  // The quietest frames are pauses only if noise can explain them, even noise with far more lows than highs.
  pause_threshold_ = std::min(
      {3 * lowest, pause_share * std::max(level_, known_level), 100 * noise / static_cast<float>(fft_.size())});
  set_floors(noise, std::max(noise_frames, 1));
  const EchoModel none;
  co_await measure(none, costs);
}

/// With no floor, a model that is nearly right would cost more than none: its small errors fill the deepest pauses.
void EchoWindow::set_floors(float noise, int frames_summed) noexcept {
  const float overall = level_ * static_cast<float>(fft_.size());
  const float white = 2 * noise + fit_floor.of_all * overall + 1e-18F;
  for (int k = 0; k < fft_.bins(); ++k) {
    const float mean = floors_[k] / static_cast<float>(frames_summed);
    floors_[k] = fit_floor.of_bin * mean + white;
    cost_floors_[k] = cost_floor.of_bin * mean + cost_floor.of_all * overall;
    usable_[k] = mean > white ? 1 - white / mean : 0;
  }
}

int EchoWindow::source_of(int frame, double delay) const noexcept {
  const int source = frame - static_cast<int>(std::lround(delay / hop_));
  return source >= 0 ? source : frame;
}

bool EchoWindow::tells(int frame, double delay) const noexcept {
  return frame_powers_[frame] > muted_share / silence_share * sound_threshold_ &&
         frame_powers_[source_of(frame, delay)] > sound_threshold_;
}

Task<> EchoWindow::copy(const float* from, float* to, int count) {
  for (int done = 0; done < count; done += 4 * slice_samples) {
    std::copy_n(from + done, std::min(4 * slice_samples, count - done), to + done);
    co_await slicer.spend(0.6 * slice_samples);
  }
}

Task<> EchoWindow::run_inverse(const EchoModel& model, const float* from, float* to) {
  for (int done = 0; done < samples_; done += slice_samples) {
    model.cancel(from + done, to + done, std::min(slice_samples, samples_ - done));
    co_await slicer.spend(model.cost() * slice_samples);
  }
}

Task<> EchoWindow::cancel(const EchoModel& model) { return run_inverse(model, input_.data(), &output_[reach_]); }

/// One bin's power is too rough a guess at its variance, and its logarithm would reward chance zeros.
float EchoWindow::frame_cost(int frame, int bins) noexcept {
  transform(&output_[reach_ + frame * hop_], spectrum_);
  float cost = 0;
  simd::dispatch([&](auto) {
    float* powers = &powers_[1];
    float* smoothed = &smoothed_[1];
    simd::for_each(std::min(bins + 1, fft_.bins()),
                   [powers, spectrum = spectrum_.data()](int k) { powers[k] = power(spectrum[k]); });
    simd::for_each(bins, [=, floors = floors_.data()](int k) {
      smoothed[k] = (powers[k - 1] + powers[k] + powers[k + 1]) * (1.0F / 3) + floors[k];
    });
    cost =
        simd::sum(cost_bins_, [=, floors = cost_floors_.data()](int k) { return fast_log(smoothed[k] + floors[k]); });
  });
  return cost;
}

/// The slope of the summed logarithms with respect to each bin's power: the weights of reweighted least squares.
void EchoWindow::weigh_frame() noexcept {
  simd::dispatch([&](auto) {
    float* inverse = &smoothed_[1];
    simd::for_each(fft_.bins(), [=](int k) { inverse[k] = (1.0F / 3) / inverse[k]; });
    simd::for_each(fft_.bins(), [=, weights = weights_.data()](int k) {
      weights[k] = inverse[k - 1] + inverse[k] + inverse[k + 1];
    });
  });
}

void EchoWindow::accumulate(int frame, const Echo& echo, Sums& sums) noexcept {
  transform(&derivative_[reach_ + frame * hop_ - echo.start - Echo::lead], delayed_);
  simd::vectorised(fft_.bins(), [weights = weights_.data(), output = spectrum_.data(), delayed = delayed_.data(),
                                 cross = sums.cross.data(), powers = sums.power.data()](int k) {
    cross[k] += weights[k] * times(output[k], std::conj(delayed[k]));
    powers[k] += weights[k] * power(delayed[k]);
  });
}

void EchoWindow::to_slope(Sums& sums, EchoSlope& slope) noexcept {
  for (int k = 0; k < fft_.bins(); ++k) {
    sums.cross[k] *= usable_[k];
    sums.power[k] *= usable_[k];
  }
  fft_.inverse(sums.cross.data(), windowed_.data());
  for (int j = 0; j < Echo::length; ++j)
    slope.gradient[j] = 0.5 * windowed_[(j - Echo::lead + fft_.size()) % fft_.size()];
  std::copy(sums.power.begin(), sums.power.end(), delayed_.begin());
  fft_.inverse(delayed_.data(), windowed_.data());
  for (int j = 0; j < Echo::length; ++j) slope.curvature[j] = 0.5 * windowed_[j];
}

Task<> EchoWindow::take_costs(Costs& costs, FrameRange range) {
  for (int frame = range.begin; frame < range.end; ++frame) {
    costs[frame] = frame_cost(frame, cost_bins_);
    co_await slicer.spend(transform_cost_);
  }
}

Task<> EchoWindow::scan(const EchoModel& model, Costs& costs, FrameRange range) {
  co_await cancel(model);
  if (range.end == 0) {
    co_await take_costs(costs, {0, frames_});
    co_return;
  }
  // With y = x / A, a tap at lag L changes y by -(y / A)(n - L).
  const int state = std::min(reach_, static_cast<int>(model.longest_delay()) + 2 * Echo::length);
  co_await copy(&output_[reach_ - state], &derivative_[reach_ - state], state);
  co_await run_inverse(model, &output_[reach_], &derivative_[reach_]);
  for (Sums& sums : sums_) {
    std::fill(sums.cross.begin(), sums.cross.end(), 0);
    std::fill(sums.power.begin(), sums.power.end(), 0);
  }
  for (int frame = 0; frame < frames_; ++frame) {
    costs[frame] = frame_cost(frame, fft_.bins());
    weigh_frame();
    co_await slicer.spend(1.3 * transform_cost_);
    for (int k = 0; k < model.size() && frame >= range.begin && frame < range.end; ++k) {
      if (!tells(frame, model[k].delay) || !over_noise(source_of(frame, model[k].delay))) continue;
      accumulate(frame, model[k], sums_[k]);
      co_await slicer.spend(1.2 * transform_cost_);
    }
  }
  for (int k = 0; k < model.size(); ++k) {
    to_slope(sums_[k], slopes_[k]);
    co_await slicer.spend(2 * transform_cost_);
  }
}

Task<> EchoWindow::measure_as_repeat(const EchoModel& model, const Echo& echo, Costs& costs) {
  co_await cancel(model);
  co_await copy(output_.data(), derivative_.data(), reach_ + samples_);
  for (int done = 0; done < samples_; done += slice_samples) {
    echo.subtract(&derivative_[reach_ + done - echo.start], &output_[reach_ + done],
                  std::min(slice_samples, samples_ - done));
    co_await slicer.spend(0.02 * echo.tap_count() * slice_samples);
  }
  co_await take_costs(costs, {0, frames_});
}

}  // namespace echoform
