#include "common/echo/echo_search.hpp"

#include <bit>
#include <numbers>

#include "common/blocks/fast_log.hpp"
#include "common/blocks/simd.hpp"
#include "common/echo/echo_model.hpp"

namespace echoform {
namespace {

/// Speech has little above half of this to tell of an echo.
constexpr double search_rate = 11000;
constexpr int lags_per_peak = 64;
/// In standard deviations of the neighbouring lags. A room's many reflections and a voice's pitch raise those too.
constexpr float least_prominence = 6.5F;
constexpr float least_search_gain = 0.04F;

}  // namespace

EchoSearch::EchoSearch(Slicer& its_slicer, double rate, int max_samples)
    : Sliced{its_slicer},
      rate_(rate),
      decimation_(std::max(1, static_cast<int>(rate / search_rate))),
      low_pass_(8 * decimation_ + 1),
      filtered_(256 * decimation_),
      fft_(static_cast<int>(std::bit_ceil<unsigned>(max_samples / decimation_) / 2)),
      samples_(2 * fft_.bins()),
      row_(fft_.row_size()) {
  for (size_t j = 0; j < low_pass_.size(); ++j)
    low_pass_[j] = static_cast<float>(windowed_sinc(static_cast<double>(j) / decimation_ - 4, 4));
}

Task<> EchoSearch::decimate(std::span<const float> signal) {
  const int count = static_cast<int>(signal.size()) / decimation_;
  const auto fade = static_cast<float>(0.02 * rate_ / decimation_);
  for (int done = 0; done < static_cast<int>(samples_.size()); done += 256) {
    const int frames = std::clamp(count - done, 0, 256);
    std::fill(filtered_.begin(), filtered_.end(), 0.0F);
    if (frames > 0) add_fir(low_pass_, &signal[done * decimation_], filtered_.data(), frames * decimation_);
    for (int i = 0; i < 256; ++i) {
      const auto from_edge = static_cast<float>(std::min(done + i, count - done - i));
      samples_[done + i] = filtered_[i * decimation_] * std::min(1.0F, from_edge / fade);
    }
    co_await slicer.spend(300 + 0.02 * frames * decimation_ * static_cast<double>(low_pass_.size()));
  }
}

Task<> EchoSearch::take_cepstrum() {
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

void EchoSearch::consider(int from, int to, EchoCandidates& found) const noexcept {
  const float* c = samples_.data();
  const auto smaller = [](float a, float b) { return std::abs(a) < std::abs(b); };
  const int lag = static_cast<int>(std::max_element(c + from, c + to, smaller) - c);
  if (smaller(c[lag], least_search_gain / 4) || std::max_element(c + lag - 4, c + lag + 5, smaller) != c + lag) return;

  // A delay between two lags shares its spike between them, as a sinc.
  const int side = c[lag + 1] / c[lag] > c[lag - 1] / c[lag] ? 1 : -1;
  const float ratio = std::max(c[lag + side] / c[lag], 0.0F) - std::max(c[lag - side] / c[lag], 0.0F);
  const float fraction = ratio / (1 + ratio);
  const float spike = c[lag] / static_cast<float>(windowed_sinc(fraction, 100));

  constexpr int gap = 4;
  const int reach = std::min(lags_per_peak, lag / 2);
  float around = 0;
  for (int k = gap; k < reach; ++k) around += std::abs(c[lag - k]) + std::abs(c[lag + k]);
  const float deviation = std::sqrt(std::numbers::pi_v<float> / 2) * around / static_cast<float>(2 * (reach - gap));
  const EchoCandidate candidate{(static_cast<double>(lag) + static_cast<float>(side) * fraction) * decimation_,
                                std::clamp(2 * spike, -0.95F, 0.95F)};
  const bool stands_out = std::abs(c[lag]) * std::sqrt(1 + ratio * ratio) > least_prominence * deviation;
  if (!stands_out || smaller(candidate.gain, least_search_gain) || !is_echo_delay(candidate.delay, rate_)) return;
  if (found.full() && smaller(candidate.gain, found[found.size() - 1].gain)) return;
  found.add(candidate);
  for (int k = found.size() - 1; k > 0 && smaller(found[k - 1].gain, found[k].gain); --k)
    std::swap(found[k - 1], found[k]);
}

Task<> EchoSearch::find(std::span<const float> signal, EchoCandidates& found) {
  found.clear();
  co_await decimate(signal);
  co_await take_cepstrum();
  const int first = std::max(16, static_cast<int>(0.97 * shortest_echo_s * rate_ / decimation_));
  const int last =
      static_cast<int>(std::min(1.005 * longest_echo_s * rate_, static_cast<double>(signal.size())) / decimation_);
  for (int lag = first; lag < last; lag += lags_per_peak) {
    consider(lag, std::min(lag + lags_per_peak, last), found);
    co_await slicer.spend(150);
  }
}

}  // namespace echoform
