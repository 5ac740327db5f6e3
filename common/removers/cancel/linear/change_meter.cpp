#include "common/removers/cancel/linear/change_meter.hpp"

#include <algorithm>

#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

constexpr double watched_hz = 6000;
/// Shares of the path's power a frame. The least sets how deep a still room is cancelled.
constexpr float least_change = 3e-7F;
constexpr float first_change = 1e-4F;
constexpr float most_change = 0.02F;
/// How long the error's phase is averaged, and how long the lag that is reported.
constexpr double phase_memory_s = 0.076;
constexpr double lag_memory_s = 0.036;
/// The steps of the change's logarithm for a lag of 1. Higher follows a move sooner, and wanders more in double talk.
constexpr float change_step = 3;
/// With a lag under this, the change sinks back; and the higher it is, the faster.
constexpr float harmless_lag = 0.01F;
constexpr float sinking = 0.02F;
/// A bin counts less once its echo is under this share of the error, and a frame once its bins' mean is under that.
constexpr float faint_echo = 0.3F;
constexpr float faint_frame = 0.1F;

}  // namespace

ChangeMeter::ChangeMeter(const Grid& grid, float haste)
    : grid_(grid),
      haste_(haste),
      bins_(grid.bins_under(watched_hz)),
      recent_(Grid::hops_a_frame, bins_),
      earlier_(bins_),
      relevance_(bins_) {}

void ChangeMeter::reset() noexcept {
  recent_.clear();
  earlier_.clear();
  log_change_ = std::log(first_change);
  lag_ = 0;
}

void ChangeMeter::update(const Frames& echo, const Frames& error, const Buffer& weights) noexcept {
  recent_.advance();
  Frame& now = recent_[0];
  now.clear();
  std::ranges::fill(relevance_, faint_echo);
  for (size_t k = 0; k < echo.size(); ++k) {
    simd::vectorised(bins_, [&](int bin) {
      now.set(bin, now.at(bin) + weights[bin] * times(error[k].at(bin), std::conj(echo[k].at(bin))));
      relevance_[bin] += weights[bin] * power(echo[k].at(bin));
    });
  }
  const Frame& oldest = recent_[recent_.size() - 1];
  const float smoothing = grid_.smoothing(phase_memory_s);
  simd::vectorised(bins_, [&](int bin) {
    now.set(bin, now.at(bin) * (1 / std::sqrt(relevance_[bin])));
    earlier_.set(bin, earlier_.at(bin) + smoothing * (oldest.at(bin) - earlier_.at(bin)));
  });

  const float agreement =
      simd::vectorised_sum(bins_, [&](int bin) { return times(now.at(bin), std::conj(earlier_.at(bin))).real(); });
  const float evidence = simd::vectorised_sum(bins_, [&](int bin) { return power(now.at(bin)); });
  const float scale = 1 / (evidence + faint_frame * static_cast<float>(bins_));
  lag_ += grid_.smoothing(lag_memory_s) * (scale * agreement - lag_);
  log_change_ += haste_ * change_step * scale * (agreement - harmless_lag * evidence);
  log_change_ -= sinking * scale * evidence * (log_change_ - std::log(least_change));
  log_change_ = std::clamp(log_change_, std::log(least_change), std::log(most_change));
}

}  // namespace echoform::cancel
