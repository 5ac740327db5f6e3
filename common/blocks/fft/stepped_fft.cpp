#include "common/blocks/fft/stepped_fft.hpp"

#include <algorithm>
#include <numbers>
#include <vector>

namespace echoform {
namespace {

using fft::Butterflies;
using fft::Direction;
using fft::Planes;

/// The node that stands for all the samples.
constexpr int root_node = 1;

Planes planes_at(float* start, int size) { return {start, start + size}; }

}  // namespace

SteppedFft::SteppedFft(int bins)
    : row_size_(std::min(bins, std::max(512, bins / 64))),
      rows_(bins / row_size_),
      tile_width_(std::min(row_size_, std::max(16, 512 / rows_))),
      stride_(2 * row_size_ + simd::max_lanes),
      matrix_(rows_ * stride_),
      twiddles_(2 * bins) {
  // The root's factor is a square root of i, and the children's are square roots of plus and minus their parent's.
  constexpr double quarter_turn = std::numbers::pi / 2;
  std::vector<double> angles(bins);
  for (int node = root_node; node < bins; ++node) {
    angles[node] = node == root_node ? quarter_turn / 2 : angles[node / 2] / 2 + node % 2 * quarter_turn;
    twiddles_[node] = static_cast<float>(std::cos(angles[node]));
    twiddles_[bins + node] = static_cast<float>(std::sin(angles[node]));
  }
}

template <Direction direction>
void SteppedFft::transform_tile(int tile, Planes samples) noexcept {
  simd::dispatch_fused([=, this]<class Lanes>(Lanes) {
    const Butterflies<Lanes, direction> butterflies(planes_at(twiddles_.data(), bins()));
    const int column = tile * tile_width_;
    const fft::Runs whole{samples + column, row_size_};
    const fft::Runs split{planes_at(&matrix_[column], row_size_), stride_};
    butterflies.across(whole, split, {.count = rows_, .width = tile_width_}, root_node);
  });
}

template <Direction direction, class Bins>
void SteppedFft::transform_row(int row, Bins* row_bins) noexcept {
  simd::dispatch_fused([=, this]<class Lanes>(Lanes) {
    using Vector = Complexes<Lanes>;
    constexpr bool forward = direction == Direction::forward;
    constexpr int pair_size = 2 * Lanes::count;
    const Butterflies<Lanes, direction> butterflies(planes_at(twiddles_.data(), bins()));
    const fft::Runs pairs{planes_at(&matrix_[row * stride_], row_size_), pair_size};
    const fft::Shape shape{.count = row_size_ / pair_size, .width = pair_size};
    const int node = rows_ + row;
    if constexpr (forward) butterflies.across(pairs, pairs, shape, node);
    for (int pair = 0; pair < shape.count; pair += 2) {
      typename Butterflies<Lanes, direction>::TwoPairs values;
      const auto place = [=](int k) { return pair * pair_size + k * Lanes::count; };
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k)
        values[k] = forward ? Vector::load(pairs.first, place(k)) : Vector::deinterleave(row_bins + place(k));
      butterflies.within(values, node * shape.count + pair);
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k) {
        if constexpr (forward) values[k].interleave(row_bins + place(k));
        if constexpr (!forward) values[k].store(pairs.first, place(k));
      }
    }
    if constexpr (!forward) butterflies.across(pairs, pairs, shape, node);
  });
}

void SteppedFft::forward_tile(int tile, const float* first_half, const float* second_half) noexcept {
  // In this direction the samples are only read.
  transform_tile<Direction::forward>(tile, {const_cast<float*>(first_half), const_cast<float*>(second_half)});
}

void SteppedFft::forward_row(int row, Complex* bins) noexcept { transform_row<Direction::forward>(row, bins); }

void SteppedFft::inverse_row(int row, const Complex* bins) noexcept { transform_row<Direction::inverse>(row, bins); }

void SteppedFft::inverse_tile(int tile, float* first_half, float* second_half) noexcept {
  // An unwanted first half goes where the second then overwrites it.
  transform_tile<Direction::inverse>(tile, {first_half != nullptr ? first_half : second_half, second_half});
}

}  // namespace echoform
