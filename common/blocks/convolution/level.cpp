#include "common/blocks/convolution/level.hpp"

#include <algorithm>

namespace echoform {
namespace {

/// Nanoseconds for one bin of one partition, for the Slicer.
constexpr double product_cost = 0.2;
constexpr int bins_per_step = 256;
/// With fewer partitions, a plain sum reads no more than one that works ahead.
constexpr int least_partitions_ahead = 8;

}  // namespace

Level::Level(const Routing& routing, int size, int capacity)
    : routing_(routing),
      size_(size),
      capacity_(capacity),
      fft_(size),
      row_(fft_.row_size()),
      inputs_(routing.channels, Partitions(size, capacity)),
      ahead_(routing.paths.size(), Partitions(size, SpectrumSum::periods_per_pass - 1)),
      responses_(routing.paths.size(), Partitions(size, capacity)),
      outputs_(routing.channels, Buffer(2 * size)) {}

void Level::reset(int length) noexcept {
  task_ = {};
  slicer_.reset();
  count_ = std::clamp((length - offset() + size_ - 1) / size_, 0, capacity_);
  // Unused partitions between those in use would be fetched from memory along with them.
  for (Partitions& input : inputs_) input.set_capacity(count_);
  for (Partitions& response : responses_) response.set_capacity(count_);
  newest_ = 0;
  heard_ = 0;
  periods_ahead_ = 0;
  for (Buffer& output : outputs_) std::fill(output.begin(), output.end(), 0.0F);
}

double Level::cost_per_bin() const noexcept {
  const double paths_per_channel = static_cast<double>(routing_.paths.size()) / routing_.channels;
  return product_cost * SpectrumSum::products(heard_, periods_ahead_ > 0) * paths_per_channel;
}

double Level::period_cost() const noexcept { return routing_.channels * (2 * fft_.cost() + size_ * cost_per_bin()); }

void Level::start_period() noexcept {
  newest_ = (newest_ == 0 ? count_ : newest_) - 1;
  heard_ = std::min(heard_ + 1, count_);
  // While a level fills, what it would sum ahead is not yet what the coming periods need.
  const bool steady = heard_ == count_ && count_ >= least_partitions_ahead;
  periods_ahead_ = steady ? periods_ahead_ + 1 : 0;
}

void Level::hear_tile(int tile, const Buffer& ring, int64_t position) noexcept {
  const auto ago = [&](int frames) { return &ring[(position - frames) & static_cast<int64_t>(ring.size() - 1)]; };
  fft_.forward_tile(tile, ago(2 * size_), ago(size_));
}

void Level::keep_row(int row, int channel) noexcept {
  fft_.forward_row(row, row_.data());
  inputs_[channel].store(newest_, row * fft_.row_size(), fft_.row_size(), row_.data());
}

void Level::sum_bins(int row, int first_bin, int bins, int channel) noexcept {
  bool keep = false;
  for (size_t k = 0; k < responses_.size(); ++k) {
    const Routing::Path path = routing_.paths[k];
    if (path.to != channel) continue;
    const SpectrumSum sum{.response = responses_[k],
                          .input = inputs_[path.from],
                          .newest = newest_,
                          .count = heard_,
                          .ahead = periods_ahead_ > 0 ? &ahead_[k] : nullptr,
                          .periods_ahead = periods_ahead_ - 1};
    sum.compute(row * fft_.row_size() + first_bin, bins, &row_[first_bin], keep);
    keep = true;
  }
}

float* Level::coming_output(int channel, int64_t position) noexcept {
  return &outputs_[channel][(position + offset() - size_) & (2 * size_ - 1)];
}

void Level::run_at_once(const std::vector<Buffer>& history, int64_t position) noexcept {
  const int tiles = fft_.tiles();
  for (int channel = 0; channel < routing_.channels; ++channel) {
    for (int tile = 0; tile < tiles; ++tile) hear_tile(tile, history[channel], position);
    for (int row = 0; row < fft_.rows(); ++row) keep_row(row, channel);
  }
  for (int channel = 0; channel < routing_.channels; ++channel) {
    for (int row = 0; row < fft_.rows(); ++row) {
      sum_bins(row, 0, fft_.row_size(), channel);
      fft_.inverse_row(row, row_.data());
    }
    for (int tile = 0; tile < tiles; ++tile) fft_.inverse_tile(tile, nullptr, coming_output(channel, position));
  }
}

Task<> Level::Job::run(Level& level, const std::vector<Buffer>& history, int64_t position) {
  SteppedFft& fft = level.fft_;
  for (int channel = 0; channel < level.routing_.channels; ++channel) {
    for (int tile = 0; tile < fft.tiles(); ++tile) {
      level.hear_tile(tile, history[channel], position);
      co_await slicer.spend(fft.tile_cost());
    }
    for (int row = 0; row < fft.rows(); ++row) {
      level.keep_row(row, channel);
      co_await slicer.spend(fft.row_cost());
    }
  }
  const int step = std::min(fft.row_size(), bins_per_step);
  const double step_cost = step * level.cost_per_bin();
  for (int channel = 0; channel < level.routing_.channels; ++channel) {
    for (int row = 0; row < fft.rows(); ++row) {
      for (int bin = 0; bin < fft.row_size(); bin += step) {
        level.sum_bins(row, bin, step, channel);
        co_await slicer.spend(step_cost);
      }
      fft.inverse_row(row, level.row_.data());
      co_await slicer.spend(fft.row_cost());
    }
    for (int tile = 0; tile < fft.tiles(); ++tile) {
      fft.inverse_tile(tile, nullptr, level.coming_output(channel, position));
      co_await slicer.spend(fft.tile_cost());
    }
  }
}

void Level::tick(const std::vector<Buffer>& history, int64_t position) noexcept {
  if (count_ == 0) return;
  const auto phase = static_cast<int>(position & (size_ - 1));
  if (phase == 0) {
    start_period();
    if (size_ <= largest_at_once) return run_at_once(history, position);
    credit_per_tick_ = period_cost() * convolution_tick / size_;
    task_ = {};
    slicer_.reset();
    task_ = job_.run(*this, history, position);
  }
  const bool last = phase + convolution_tick == size_;
  if (!task_.done()) slicer_.run(last ? 1e18 : credit_per_tick_);
}

}  // namespace echoform
