#include "common/removers/deecho/path/path_search.hpp"

#include <algorithm>
#include <cmath>

#include "common/removers/deecho/arrays.hpp"

namespace echoform {
namespace {

/// Speech and rooms with no echo reach 5, and the faintest real devices 12.
constexpr float least_path_prominence = 8;
/// Longer pieces show fainter echoes, and shorter ones faster drift.
constexpr double search_piece_s = 4;
/// The lowest bins hold hum and rumble, which are periodic.
constexpr int rumble_bins = 3;
/// The correlation's power is taken in cells of so many lags, and its background over so many cells.
constexpr int cell_lags = 64;
constexpr int cells_before = 16;
constexpr int cells_around = 40;
/// A copy's power lies in a few lags, and a loudspeaker's in hundreds.
constexpr std::array hump_widths{4, 32, 256};
/// The correlation goes past the longest echo by this much, to hold the widest hump.
constexpr double lag_margin_s = 0.04;

/// How far the mean of `count` squares lies over its expectation, in standard deviations (Wilson and Hilferty, 1931).
float deviations(float ratio, int count) {
  return (std::cbrt(ratio) - 1) * std::sqrt(4.5F * static_cast<float>(count));
}

}  // namespace

PathSearch::PathSearch(Slicer& its_slicer, PathWindow& window)
    : Sliced{its_slicer},
      window_(window),
      of_piece_((window.grid.samples(longest_echo_s + lag_margin_s) / window.grid.taps() + 1) * window.grid.taps()),
      of_all_(of_piece_),
      cell_powers_(of_piece_.size() / cell_lags),
      scales_(window.grid.hop) {}

Task<> PathSearch::whiten(const Rows<Complex>& spectra) {
  const int hop = window_.grid.hop;
  std::fill_n(window_.scratch.begin(), hop, 0.0F);
  for (int frame = 0; frame < window_.frames(); ++frame) {
    simd::vectorised(hop, [bins = spectra[frame], floors = window_.floors(), scales = scales_.data()](int k) {
      scales[k] = 1 / std::sqrt(power(bins[k]) + floors[k]);
    });
    std::fill_n(scales_.begin(), rumble_bins, 0.0F);
    window_.transform.synthesise(spectra[frame], scales_.data(), 1, &window_.scratch[frame * hop]);
    co_await slicer.spend(1.3 * window_.transform.cost());
  }
}

/// A room's correlation only falls with the lag, so an echo must also stand out from the lags just before it.
float PathSearch::background_at(int cell) const noexcept {
  const auto median = [this](int from, int to) {
    constexpr int first_cell = 4;  // Those before it are within one frame.
    std::array<float, size_t{2} * cells_around> values{};
    const float* begin = &cell_powers_[std::max(from, first_cell)];
    const float* end = cell_powers_.data() + std::clamp<int>(to, first_cell + 2, static_cast<int>(cell_powers_.size()));
    float* values_end = std::copy(begin, end, values.data());
    float* middle = values.data() + (end - begin) / 2;
    std::nth_element(values.data(), middle, values_end);
    return *middle;
  };
  const float before = median(cell - cells_before, cell - 1);
  const float around = median(cell - cells_around, cell + cells_around);
  return std::max(before, around);
}

Task<PathCandidate> PathSearch::best_in(const Buffer& correlation) {
  const auto mean_power = [r = correlation.data()](int from, int count) {
    return simd::sum(count, [lags = r + from](int i) { return lags[i] * lags[i]; }) / static_cast<float>(count);
  };
  for (size_t cell = 0; cell < cell_powers_.size(); ++cell)
    cell_powers_[cell] = mean_power(static_cast<int>(cell) * cell_lags, cell_lags);
  co_await slicer.spend(0.3 * static_cast<double>(correlation.size()));

  const int first = window_.grid.samples(shortest_path_s) / cell_lags;
  const int last = std::min(window_.grid.samples(longest_echo_s), window_.samples() / 2) / cell_lags;
  PathCandidate best{0, 0};
  for (int cell = first; cell <= last; ++cell) {
    // Only a cell that is over its neighbours can be the top of a hump.
    if (cell_powers_[cell] < std::max(cell_powers_[cell - 1], cell_powers_[cell + 1])) continue;
    const float* lags = &correlation[cell * cell_lags];
    const auto peak = static_cast<int>(std::max_element(lags, lags + cell_lags, is_smaller) - correlation.data());
    const float background = background_at(cell) + 1e-12F;
    for (const int width : hump_widths) {
      const float prominence = deviations(mean_power(peak - width / 4, width) / background, width);
      if (prominence > best.prominence) best = {peak, prominence};
    }
    co_await slicer.spend(900);
  }
  co_return best;
}

Task<std::optional<PathCandidate>> PathSearch::find(const Rows<Complex>& spectra, int from_frame) {
  if (window_.frames() < PathGrid::tiles) co_return std::nullopt;
  BlockConvolver& convolver = window_.convolver;
  const int taps = window_.grid.taps();
  co_await whiten(spectra);
  co_await convolver.set_reference(std::span(window_.scratch).first(window_.samples()));

  const int first_block = std::max(from_frame, 0) / PathGrid::tiles;
  const int blocks = convolver.blocks() - first_block;
  const double piece_samples = search_piece_s * window_.grid.rate;
  const int pieces = std::max(1, static_cast<int>(std::lround(blocks * taps / piece_samples)));
  std::fill(of_all_.begin(), of_all_.end(), 0.0F);
  PathCandidate best{0, 0};
  for (int piece = 0; piece < pieces; ++piece) {
    const int begin = first_block + blocks * piece / pieces;
    const int end = first_block + blocks * (piece + 1) / pieces;
    for (int back = 0; back * taps < std::ssize(of_piece_); ++back) {
      const std::span lags = std::span(of_piece_).subspan(back * taps, taps);
      co_await convolver.correlate(window_.scratch.data(), begin, end, back, lags);
    }
    simd::vectorised(static_cast<int>(of_all_.size()),
                     [sum = of_all_.data(), part = of_piece_.data()](int lag) { sum[lag] += part[lag]; });
    const PathCandidate in_piece = co_await best_in(of_piece_);
    if (in_piece.prominence > best.prominence) best = in_piece;
  }
  if (pieces > 1) {
    const PathCandidate overall = co_await best_in(of_all_);
    if (overall.prominence > best.prominence) best = overall;
  }
  if (best.prominence < least_path_prominence) co_return std::nullopt;
  co_return best;
}

}  // namespace echoform
