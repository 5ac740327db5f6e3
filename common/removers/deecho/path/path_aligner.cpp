#include "common/removers/deecho/path/path_aligner.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/blocks/vector/fast_log.hpp"
#include "common/removers/deecho/arrays.hpp"

namespace echoform {
namespace {

/// So many frames are summed before the drifts are tried, which is as many times cheaper.
constexpr int frames_per_group = 8;
/// The correlation is interpolated so many times finer than the samples.
constexpr int peak_oversampling = 4;

}  // namespace

PathAligner::PathAligner(Slicer& its_slicer, PathWindow& window)
    : Sliced{its_slicer},
      window_(window),
      bins_(window.grid.hop / 2),
      sums_(2 * static_cast<int>(most_drift * static_cast<double>(window.input.size())) + 1, bins_),
      past_(peak_oversampling * window.grid.hop + 1),
      turns_(bins_),
      turn_steps_(bins_),
      group_(bins_),
      fft_(2 * peak_oversampling * window.grid.hop),
      correlation_(fft_.size()),
      frames_weaker_(window.presence.size()) {}

/// Compares each frame with the sound `lag` samples earlier. Their normalised cross spectrum goes into the window's
/// `change`, and the logarithm of each bin's growth in power into its `scratch_rows`.
Task<> PathAligner::take_cross_spectra(int lag) {
  for (int frame = 0; frame < window_.frames(); ++frame) {
    const int start = frame * window_.grid.hop - lag;
    if (start >= 0) {
      window_.transform.analyse(&window_.input[start], past_.data());
    } else {
      std::fill_n(past_.begin(), bins_, Complex());
    }
    simd::vectorised(bins_, [now = window_.spectra[frame], past = past_.data(), floors = window_.floors(),
                             cross = window_.change[frame], growth = window_.scratch_rows[frame]](int k) {
      const float level = std::sqrt(power(now[k]) + floors[k]) * std::sqrt(power(past[k]) + floors[k]);
      cross[k] = times(now[k], std::conj(past[k])) * (1 / level);
      growth[k] = fast_log((power(now[k]) + floors[k]) / (power(past[k]) + floors[k]));
    });
    const float rise = simd::vectorised_sum(
        bins_, [now = window_.spectra[frame], past = past_.data()](int k) { return power(now[k]) - power(past[k]); });
    frames_weaker_[frame] = rise < 0 ? 1 : -1;
    co_await slicer.spend(1.4 * window_.transform.cost());
  }
}

void PathAligner::make_turns(double samples, Spectrum& turns) const noexcept {
  const auto step = Complex(std::polar(1.0, std::numbers::pi * samples / window_.grid.hop));
  turns[0] = 1;
  for (int k = 1; k < bins_; ++k) turns[k] = times(turns[k - 1], step);
}

/// Sums the cross spectra once for each drift, undoing the phase that it would add. Returns the strongest sum's row.
Task<int> PathAligner::try_drifts() {
  const int rows = 2 * steps() + 1;
  for (int row = 0; row < rows; ++row) std::fill_n(sums_[row], bins_, Complex());
  for (int first = 0; first < window_.frames(); first += frames_per_group) {
    const int end = std::min(first + frames_per_group, window_.frames());
    std::fill(group_.begin(), group_.end(), Complex());
    const double from_middle = (first + end - window_.frames()) / 2.0 * window_.grid.hop;
    make_turns(drift_of(0) * from_middle, turns_);
    make_turns(from_middle / window_.samples(), turn_steps_);
    simd::dispatch([&](auto) {
      Complex* group = group_.data();
      for (int frame = first; frame < end; ++frame)
        simd::for_each(bins_, [group, cross = window_.change[frame]](int k) { group[k] += cross[k]; });
      simd::for_each(bins_, [group, turns = turns_.data()](int k) { group[k] = times(group[k], turns[k]); });
      for (int row = 0; row < rows; ++row) {
        simd::for_each(bins_, [group, sum = sums_[row], turns = turn_steps_.data()](int k) {
          sum[k] += group[k];
          group[k] = times(group[k], turns[k]);
        });
      }
    });
    co_await slicer.spend(bins_ * (12 + 0.4 * rows));
  }
  const auto energy = [this](int row) { return simd::sum(bins_, [sum = sums_[row]](int k) { return power(sum[k]); }); };
  int best = steps();
  float highest = energy(best);
  for (int row = 0; row < rows; ++row) {
    if (energy(row) <= highest) continue;
    highest = energy(row);
    best = row;
  }
  co_await slicer.spend(0.5 * bins_ * rows);
  co_return best;
}

/// Estimates the echo's gain and fading. Each bin is weighted by how well its phase agrees with the sum's,
/// so that only the bins that hold the echo count.
Task<Alignment> PathAligner::score_frames(int row) {
  const Complex* sum = sums_[row];
  const float total = simd::sum(bins_, [sum](int k) { return power(sum[k]); }) + 1e-12F;
  float fading_of_bins = 0;
  float fading_of_frames = 0;
  float mean_growth = 0;
  for (int frame = 0; frame < window_.frames(); ++frame) {
    if (frame % frames_per_group == 0) {
      const double from_middle = (frame + (frames_per_group - window_.frames()) / 2.0) * window_.grid.hop;
      make_turns(drift_of(row) * from_middle, turns_);
    }
    const auto agreement = [sum, cross = window_.change[frame], turns = turns_.data()](int k) {
      return times(times(cross[k], turns[k]), std::conj(sum[k])).real();
    };
    const float share = simd::vectorised_sum(bins_, agreement) / total;
    const float* growth = window_.scratch_rows[frame];
    fading_of_frames += share * frames_weaker_[frame];
    const auto fading = [=](int k) { return growth[k] < 0 ? agreement(k) : -agreement(k); };
    fading_of_bins += simd::vectorised_sum(bins_, fading) / total;
    mean_growth += simd::vectorised_sum(bins_, [=](int k) { return growth[k] * agreement(k); }) / total;
    co_await slicer.spend(3.0 * bins_);
  }
  // A loudspeaker's resonance can make single bins louder than they were, and music behind a voice whole frames.
  co_return Alignment{.gain = std::exp(mean_growth / 2), .fading = std::max(fading_of_bins, fading_of_frames)};
}

Task<Alignment> PathAligner::align(int lag) {
  co_await take_cross_spectra(lag);
  const int row = co_await try_drifts();
  Alignment alignment = co_await score_frames(row);

  // The summed cross spectrum, padded with zeros, gives an oversampled correlation.
  std::copy_n(sums_[row], bins_, past_.begin());
  std::fill(past_.begin() + bins_, past_.end(), Complex());
  fft_.inverse(past_.data(), correlation_.data());
  const auto peak = std::max_element(correlation_.begin(), correlation_.end(), is_smaller);
  const double offset = std::remainder(peak - correlation_.begin(), fft_.size()) / peak_oversampling;
  const double middle_s = window_.time_of((window_.frames() - 1) / 2.0);
  alignment.drift = drift_of(row);
  alignment.delay_s = (lag + offset) / window_.grid.rate - alignment.drift * middle_s;
  alignment.gain = std::copysign(alignment.gain, *peak);
  co_return alignment;
}

}  // namespace echoform
