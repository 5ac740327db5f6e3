#include "common/convolution/level.hpp"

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
      outputs_(routing.channels, Buffer(2 * size)),
      slicer_(size == convolution_tick ? Slicer::Pace::offline : Slicer::Pace::sliced) {}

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

double Level::cost_per_bin() const noexcept { return product_cost * SpectrumSum::products(heard_, periods_ahead_ > 0); }

double Level::period_cost() const noexcept {
  const double transforms = 2 * routing_.channels * fft_.cost();
  return transforms + size_ * cost_per_bin() * static_cast<double>(routing_.paths.size());
}

void Level::start_period(const std::vector<Buffer>& history, int64_t position) noexcept {
  newest_ = (newest_ == 0 ? count_ : newest_) - 1;
  heard_ = std::min(heard_ + 1, count_);
  // While a level fills, what it would sum ahead is not yet what the coming periods need.
  const bool steady = heard_ == count_ && count_ >= least_partitions_ahead;
  periods_ahead_ = steady ? periods_ahead_ + 1 : 0;
  credit_per_tick_ = period_cost() * convolution_tick / size_;
  task_ = {};
  slicer_.reset();
  task_ = job_.run(*this, history, position);
}

void Level::tick(const std::vector<Buffer>& history, int64_t position) noexcept {
  if (count_ == 0) return;
  const auto phase = static_cast<int>(position & (size_ - 1));
  if (phase == 0) start_period(history, position);
  const bool last = phase + convolution_tick == size_;
  if (!task_.done()) slicer_.run(last ? 1e18 : credit_per_tick_);
}

Task<> Level::Job::render(Level& level, int channel, float* out) {
  SteppedFft& fft = level.fft_;
  const int step = std::min(fft.row_size(), bins_per_step);
  for (int row = 0; row < fft.rows(); ++row) {
    bool keep = false;
    for (size_t k = 0; k < level.responses_.size(); ++k) {
      const Routing::Path path = level.routing_.paths[k];
      if (path.to != channel) continue;
      const SpectrumSum sum{.response = level.responses_[k],
                            .input = level.inputs_[path.from],
                            .newest = level.newest_,
                            .count = level.heard_,
                            .ahead = level.periods_ahead_ > 0 ? &level.ahead_[k] : nullptr,
                            .periods_ahead = level.periods_ahead_ - 1};
      for (int bin = 0; bin < fft.row_size(); bin += step) {
        sum.compute(row * fft.row_size() + bin, step, &level.row_[bin], keep);
        co_await slicer.spend(step * level.cost_per_bin());
      }
      keep = true;
    }
    fft.inverse_row(row, level.row_.data());
    co_await slicer.spend(fft.row_cost());
  }
  for (int tile = 0; tile < fft.tiles(); ++tile) {
    fft.inverse_tile(tile, nullptr, out);
    co_await slicer.spend(fft.tile_cost());
  }
}

Task<> Level::Job::run(Level& level, const std::vector<Buffer>& history, int64_t position) {
  SteppedFft& fft = level.fft_;
  const int size = level.size_;
  for (int channel = 0; channel < level.routing_.channels; ++channel) {
    const Buffer& ring = history[channel];
    const auto ago = [&](int frames) { return &ring[(position - frames) & static_cast<int64_t>(ring.size() - 1)]; };
    for (int tile = 0; tile < fft.tiles(); ++tile) {
      fft.forward_tile(tile, ago(2 * size), ago(size));
      co_await slicer.spend(fft.tile_cost());
    }
    for (int row = 0; row < fft.rows(); ++row) {
      fft.forward_row(row, level.row_.data());
      level.inputs_[channel].store(level.newest_, row * fft.row_size(), fft.row_size(), level.row_.data());
      co_await slicer.spend(fft.row_cost());
    }
  }
  for (int channel = 0; channel < level.routing_.channels; ++channel) {
    float* out = &level.outputs_[channel][(position + level.offset() - size) & (2 * size - 1)];
    co_await render(level, channel, out);
  }
}

}  // namespace echoform
