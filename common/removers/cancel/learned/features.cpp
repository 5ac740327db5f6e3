#include "common/removers/cancel/learned/features.hpp"

#include "common/blocks/vector/fast_log.hpp"
#include "common/spectral/bins.hpp"

namespace echoform::cancel {
namespace {

constexpr double loudness_memory_s = 3;
constexpr double comparison_s = 0.06;
/// The held reference must outlast a delay that is not known yet.
constexpr double played_hold_s = 0.25;
constexpr double echo_hold_s = 0.05;
/// A near voice raises what is left for a while, so the leak is slow to follow it up.
constexpr double leak_fall_s = 0.25;
constexpr double leak_rise_s = 2;
/// Powers more than 90 dB under a frame's usual total are all alike, and so are those 40 dB under what is left.
constexpr float faintest_share = 1e-9F;
constexpr float faintest_ratio = 1e-4F;

/// These bring each feature to about -1 to 1.
constexpr float typical_log_power = -10;
constexpr float typical_log_change = -10;
constexpr float typical_log_peak = 3;
constexpr float level_scale = 0.2F;
constexpr float ratio_scale = 0.3F;

}  // namespace

void FeatureMaker::Loudness::add(const Cells& powers) noexcept {
  // The first cell holds offsets and rumble.
  const float total = std::reduce(powers.begin() + 1, powers.end());
  if (total > least_power) root += pace.next() * (std::cbrt(total) - root);
}

FeatureMaker::FeatureMaker(const Grid& grid)
    : grid_(grid),
      floor_(grid, grid.row_size),
      heard_loudness_{MeanPace(grid.smoothing(loudness_memory_s))},
      played_loudness_(heard_loudness_),
      played_(grid.hops_in(DelayFinder::reach_s) + 1),
      cross_(grid.row_size) {
  for (Buffer* row : {&echo_power_, &error_power_, &explained_, &played_power_}) row->resize(grid.row_size);
}

void FeatureMaker::reset() noexcept {
  floor_.reset();
  heard_loudness_.pace.reset();
  heard_loudness_.root = 0;
  played_loudness_ = heard_loudness_;
  std::ranges::fill(played_, Cells{});
  cross_.clear();
  clear_rows({&echo_power_, &error_power_, &explained_});
  held_played_ = held_echo_ = leak_ = last_left_ = {};
}

const Cells& FeatureMaker::played_before(int hops) const noexcept {
  const auto size = static_cast<int>(played_.size());
  return played_[(newest_ + size - std::clamp(hops, 0, size - 1)) % size];
}

void FeatureMaker::hear_reference(const Frame& played) noexcept {
  simd::vectorised(grid_.row_size, [&](int bin) { played_power_[bin] = power(played.at(bin)); });
  newest_ = (newest_ + 1) % static_cast<int>(played_.size());
  const Cells& now = played_[newest_] = sum_by_cell(played_power_);
  played_loudness_.add(now);
  const float kept = 1 - grid_.smoothing(played_hold_s);
  simd::vectorised(cell_count, [&, kept](int k) { held_played_[k] = std::max(now[k], kept * held_played_[k]); });
}

void FeatureMaker::compare(const Frame& error, const Frame& echo) noexcept {
  simd::vectorised(grid_.row_size, [&, pace = grid_.smoothing(comparison_s)](int bin) {
    cross_.set(bin, cross_.at(bin) + pace * (times(error.at(bin), std::conj(echo.at(bin))) - cross_.at(bin)));
    echo_power_[bin] += pace * (power(echo.at(bin)) - echo_power_[bin]);
    error_power_[bin] += pace * (power(error.at(bin)) - error_power_[bin]);
    explained_[bin] = power(cross_.at(bin)) / (echo_power_[bin] + least_power);
  });
}

void FeatureMaker::describe_status(const Evidence& evidence) noexcept {
  const auto log_of_peak = [](float size) { return std::log(size + 1) - typical_log_peak; };
  const DelayLock& lock = evidence.lock;
  const float locked = lock.locked() ? 1 : 0;
  features_.status = {locked,
                      lock.mutual() ? 1.0F : 0.0F,
                      log_of_peak(lock.best().strength),
                      log_of_peak(lock.best().sharpness),
                      log_of_peak(lock.leading().strength),
                      locked * ratio_scale * (std::log(evidence.change) - typical_log_change),
                      locked * evidence.lag / ratio_scale,
                      std::abs(lock.best().delay - evidence.delay) > grid_.hop() ? 1.0F : 0.0F};
}

void FeatureMaker::describe(const Evidence& evidence) noexcept {
  describe_status(evidence);
  const Cells heard = sum_by_cell(evidence.heard);
  const Cells left = sum_by_cell(evidence.left);
  const Cells echo = sum_by_cell(evidence.echo);
  const Cells uncertainty = sum_by_cell(evidence.uncertainty);
  const Cells noise = sum_by_cell(floor_.noise());
  const Cells explained = evidence.lock.locked() ? sum_by_cell(explained_) : Cells{};
  const Cells error = sum_by_cell(error_power_);
  // The newest frame of the reference is a hop old.
  const Cells& played = played_before(static_cast<int>(std::lround(evidence.delay / grid_.hop())) - 1);
  heard_loudness_.add(heard);

  std::array<Cells, features_per_cell> rows;
  simd::vectorised(cell_count, [&, unit = heard_loudness_.unit(), played_unit = played_loudness_.unit(),
                                kept = 1 - grid_.smoothing(echo_hold_s), fall = grid_.smoothing(leak_fall_s),
                                rise = grid_.smoothing(leak_rise_s)](int k) {
    const float share = unit * left[k] + faintest_share;
    const float now = fast_log(share);
    const auto over_left = [=](float power) { return fast_log(unit * power / share + faintest_ratio); };
    const auto played_level = [=](float power) { return fast_log(played_unit * power + faintest_share); };
    held_echo_[k] = std::max(echo[k], kept * held_echo_[k]);
    const float surprise = -over_left(held_echo_[k]) - leak_[k];
    const float pace = surprise < 0 ? fall : rise;
    leak_[k] += held_echo_[k] > noise[k] ? pace * surprise : 0;
    rows[0][k] = level_scale * (now - typical_log_power);
    rows[1][k] = ratio_scale * (fast_log(unit * heard[k] + faintest_share) - now);
    rows[2][k] = ratio_scale * over_left(echo[k]);
    rows[3][k] = ratio_scale * over_left(uncertainty[k]) + 1;
    rows[4][k] = level_scale * (played_level(played[k]) - typical_log_power);
    rows[5][k] = level_scale * (played_level(held_played_[k]) - typical_log_power);
    rows[6][k] = ratio_scale * (now - fast_log(unit * noise[k] + faintest_share)) - 1;
    rows[7][k] = 2 * unit * explained[k] / (unit * error[k] + faintest_share);
    rows[8][k] = unit * (heard[k] + echo[k] - left[k]) / (unit * (heard[k] + echo[k]) + faintest_share);
    rows[9][k] = ratio_scale * over_left(held_echo_[k]);
    rows[10][k] = ratio_scale * surprise;
    rows[11][k] = std::min(std::max(now - last_left_[k], -2.0F), 2.0F);
    last_left_[k] = now;
  });
  for (int cell = 0; cell < cell_count; ++cell) {
    for (int row = 0; row < features_per_cell; ++row) features_.cells[cell * features_per_cell + row] = rows[row][cell];
  }
}

}  // namespace echoform::cancel
