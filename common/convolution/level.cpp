#include "common/convolution/level.hpp"

#include "common/blocks/simd.hpp"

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
      outputs_(routing.channels, Buffer(2 * size)),
      old_output_(routing.morphs ? size : 0),
      slicer_(size == convolution_tick ? Slicer::Pace::offline : Slicer::Pace::sliced) {
  for (int set = 0; set < (routing.morphs ? 2 : 1); ++set)
    sets_[set].paths.assign(routing.paths.size(), Partitions(size, capacity));
}

void Level::reset() noexcept {
  task_ = {};
  slicer_.reset();
  newest_ = heard_ = morph_left_ = 0;
  periods_ahead_ = 0;
  morph_due_ = false;
  for (Buffer& output : outputs_) std::fill(output.begin(), output.end(), 0.0F);
}

double Level::cost_per_bin(const Responses& responses) const noexcept {
  return product_cost * SpectrumSum::products(usable(responses), periods_ahead_ > 0);
}

double Level::render_cost(const Responses& responses) const noexcept {
  if (usable(responses) == 0) return 0;
  return routing_.channels * fft_.cost() + size_ * cost_per_bin(responses) * static_cast<double>(routing_.paths.size());
}

void Level::start_period(const std::vector<Buffer>& history, int64_t position) noexcept {
  if (std::exchange(morph_due_, false)) {
    active_ = 1 - active_;
    morph_left_ = std::max(size_, least_morph_frames);
  }
  newest_ = (newest_ == 0 ? capacity_ : newest_) - 1;
  heard_ = std::min(heard_ + 1, capacity_);
  // While a level fills or morphs, what it would sum ahead is not yet what the coming periods need.
  const int count = sets_[active_].count;
  const bool steady = morph_left_ == 0 && heard_ >= count && count >= least_partitions_ahead;
  periods_ahead_ = steady ? periods_ahead_ + 1 : 0;
  const double cost = routing_.channels * fft_.cost() + render_cost(sets_[active_]) +
                      (morph_left_ > 0 ? render_cost(sets_[1 - active_]) : 0);
  credit_per_tick_ = cost * convolution_tick / size_;
  task_ = {};
  slicer_.reset();
  task_ = job_.run(*this, history, position);
}

void Level::tick(const std::vector<Buffer>& history, int64_t position) noexcept {
  const auto phase = static_cast<int>(position & (size_ - 1));
  if (phase == 0) start_period(history, position);
  const bool last = phase + convolution_tick == size_;
  if (!task_.done()) slicer_.run(last ? 1e18 : credit_per_tick_);
}

Task<> Level::Job::render(Level& level, const Responses& responses, int channel, float* out) {
  SteppedFft& fft = level.fft_;
  const int count = level.usable(responses);
  if (count == 0) {
    std::fill_n(out, level.size_, 0.0F);
    co_return;
  }
  const int step = std::min(fft.row_size(), bins_per_step);
  for (int row = 0; row < fft.rows(); ++row) {
    bool keep = false;
    for (size_t k = 0; k < responses.paths.size(); ++k) {
      const Routing::Path path = level.routing_.paths[k];
      if (path.to != channel) continue;
      const SpectrumSum sum{.response = responses.paths[k],
                            .input = level.inputs_[path.from],
                            .newest = level.newest_,
                            .count = count,
                            .ahead = level.periods_ahead_ > 0 ? &level.ahead_[k] : nullptr,
                            .periods_ahead = level.periods_ahead_ - 1};
      for (int bin = 0; bin < fft.row_size(); bin += step) {
        sum.compute(row * fft.row_size() + bin, step, &level.row_[bin], keep);
        co_await slicer.spend(step * level.cost_per_bin(responses));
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
    co_await render(level, level.sets_[level.active_], channel, out);
    if (level.morph_left_ == 0) continue;
    co_await render(level, level.sets_[1 - level.active_], channel, level.old_output_.data());
    const float per_frame = 1 / static_cast<float>(std::max(size, least_morph_frames));
    simd::vectorised(size, [=, left = level.morph_left_, old = level.old_output_.data()](int i) {
      out[i] += per_frame * static_cast<float>(left - i) * (old[i] - out[i]);
    });
  }
  level.morph_left_ = std::max(level.morph_left_ - size, 0);
}

}  // namespace echoform
