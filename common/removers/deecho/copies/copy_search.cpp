#include "common/removers/deecho/copies/copy_search.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

#include "common/blocks/vector/fast_log.hpp"
#include "common/blocks/vector/simd.hpp"
#include "common/removers/deecho/arrays.hpp"
#include "common/removers/deecho/copies/copy.hpp"

namespace echoform {
namespace {

/// The search runs at about this rate. Speech has little power above half of it.
constexpr double search_rate = 11000;
constexpr int lags_per_peak = 64;
/// In standard deviations of the neighbouring lags. A room's many reflections and a voice's pitch raise those too.
constexpr float least_prominence = 6.5F;
/// Fainter spikes are lost in the cepstrum's noise, and a stronger first guess would ring.
constexpr float least_search_gain = 0.04F;
constexpr float most_search_gain = 0.95F;
/// A spike spreads over so many lags to either side.
constexpr int spike_half_width = 4;
/// Of the decimating filter, in decimated samples.
constexpr int search_filter_half_width = 4;
/// The signal's ends fade over this long, so that their edges do not fill the spectrum's valleys.
constexpr double search_fade_s = 0.02;
constexpr int search_slice = 256;
/// A little past the longest echo, so that one right at the limit is still a peak.
constexpr double longest_searched_s = 1.005 * longest_echo_s;
/// Under a window so wide, a sinc is as good as unwindowed.
constexpr double wide_window = 100;

/// Keeps the list sorted, and the strongest when it is full.
void rank(const CopyCandidate& candidate, CopyCandidates& found) {
  if (found.full() && is_smaller(candidate.gain, found[found.size() - 1].gain)) return;
  found.add(candidate);
  for (int k = found.size() - 1; k > 0 && is_smaller(found[k - 1].gain, found[k].gain); --k)
    std::swap(found[k - 1], found[k]);
}

}  // namespace

CopySearch::CopySearch(Slicer& its_slicer, double rate, int max_samples)
    : Sliced{its_slicer},
      rate_(rate),
      decimation_(std::max(1, static_cast<int>(rate / search_rate))),
      decimator_(decimation_, search_filter_half_width),
      fft_(static_cast<int>(std::bit_ceil<unsigned>(max_samples / decimation_) / 2)),
      samples_(2 * fft_.bins()),
      row_(fft_.row_size()) {}

Task<> CopySearch::decimate(std::span<const float> signal) {
  const int count = static_cast<int>(signal.size()) / decimation_;
  const auto fade = static_cast<float>(search_fade_s * rate_ / decimation_);
  for (int done = 0; done < static_cast<int>(samples_.size()); done += search_slice) {
    const int frames = std::clamp(count - done, 0, search_slice);
    float* slice = &samples_[done];
    if (frames > 0) decimator_.run(&signal[done * decimation_] + 1 - decimator_.length(), slice, frames);
    std::fill(slice + frames, slice + search_slice, 0.0F);
    for (int i = 0; i < frames; ++i)
      slice[i] *= std::min(1.0F, static_cast<float>(std::min(done + i, count - done - i)) / fade);
    co_await slicer.spend(300 + 0.04 * frames * decimator_.length());
  }
}

Task<> CopySearch::take_cepstrum() {
  float* second_half = &samples_[fft_.bins()];
  for (int tile = 0; tile < fft_.tiles(); ++tile) {
    fft_.forward_tile(tile, samples_.data(), second_half);
    co_await slicer.spend(fft_.tile_cost());
  }
  for (int row = 0; row < fft_.rows(); ++row) {
    fft_.forward_row(row, row_.data());
    const float scale = 0.5F / static_cast<float>(fft_.bins());
    simd::vectorised(fft_.row_size(),
                     [bins = row_.data(), scale](int k) { bins[k] = scale * fast_log(power(bins[k]) + 1e-20F); });
    fft_.inverse_row(row, row_.data());
    co_await slicer.spend(3 * fft_.row_cost());
  }
  for (int tile = 0; tile < fft_.tiles(); ++tile) {
    fft_.inverse_tile(tile, samples_.data(), second_half);
    co_await slicer.spend(fft_.tile_cost());
  }
}

float CopySearch::deviation_around(int lag) const noexcept {
  const int reach = std::min(lags_per_peak, lag / 2);
  float sum = 0;
  for (int k = spike_half_width; k < reach; ++k) sum += std::abs(samples_[lag - k]) + std::abs(samples_[lag + k]);
  const float mean_magnitude = sum / static_cast<float>(2 * (reach - spike_half_width));
  return std::sqrt(std::numbers::pi_v<float> / 2) * mean_magnitude;
}

std::optional<CopyCandidate> CopySearch::spike_in(int from, int to) const noexcept {
  const float* cepstrum = samples_.data();
  const float* peak = std::max_element(cepstrum + from, cepstrum + to, is_smaller);
  if (is_smaller(*peak, least_search_gain / 4)) return std::nullopt;
  const float* highest_nearby = std::max_element(peak - spike_half_width, peak + spike_half_width + 1, is_smaller);
  if (highest_nearby != peak) return std::nullopt;

  // A delay between two lags shares its spike between them, as a sinc.
  const int side = peak[1] / *peak > peak[-1] / *peak ? 1 : -1;
  const float shared = std::max(peak[side] / *peak, 0.0F) - std::max(peak[-side] / *peak, 0.0F);
  const float fraction = shared / (1 + shared);
  const float height = *peak / static_cast<float>(windowed_sinc(fraction, wide_window));
  const auto lag = static_cast<int>(peak - cepstrum);
  const double delay = (lag + side * static_cast<double>(fraction)) * decimation_;
  const float gain = std::clamp(2 * height, -most_search_gain, most_search_gain);

  const float size_of_both_lags = std::abs(*peak) * std::hypot(1.0F, shared);
  const bool stands_out = size_of_both_lags > least_prominence * deviation_around(lag);
  if (!stands_out || is_smaller(gain, least_search_gain) || !is_echo_delay(delay, rate_)) return std::nullopt;
  return CopyCandidate{delay, gain};
}

Task<CopyCandidates> CopySearch::find(std::span<const float> signal) {
  co_await decimate(signal);
  co_await take_cepstrum();
  const auto shortest = static_cast<int>(shortest_fitted_s * rate_ / decimation_);
  const int first = std::max(shortest, 4 * spike_half_width);
  const double longest = std::min(longest_searched_s * rate_, static_cast<double>(signal.size()));
  const auto last = static_cast<int>(longest / decimation_);
  CopyCandidates found;
  for (int lag = first; lag < last; lag += lags_per_peak) {
    const auto candidate = spike_in(lag, std::min(lag + lags_per_peak, last));
    if (candidate) rank(*candidate, found);
    co_await slicer.spend(150);
  }
  co_return found;
}

}  // namespace echoform
