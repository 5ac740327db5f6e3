#include "common/removers/cancel/alignment/delay_finder.hpp"

#include <algorithm>
#include <bit>

#include "common/blocks/vector/simd.hpp"

namespace echoform::cancel {
namespace {

/// Calls carry little above this.
constexpr double search_hz = 7000;
/// How long a faint echo is gathered.
constexpr double gathering_s = 3;
/// The share that each frame forgets besides, for each unit of the best peak's strength, so that a clear echo soon
/// gives way to a new one. Too much, and the beats of music pass for echoes of each other.
constexpr float calm_forgetting = 5e-6F;
constexpr float hasty_forgetting = 1e-4F;
constexpr float most_forgetting = 0.1F;
/// How many lags are searched in turn in each frame: many, until a peak is beyond doubt.
constexpr int lags_while_unsure = 16;
constexpr int lags_once_sure = 4;
constexpr float doubtless_strength = 300;
/// An echo with no delay can seem this early. A voice leads by the way to another microphone, which is up to 5 m.
constexpr double least_lead_s = 0.00025;
constexpr double most_lead_s = 0.015;

}  // namespace

DelayFinder::DelayFinder(const Grid& grid)
    : grid_(grid),
      bins_(grid.bins_under(search_hz)),
      points_(static_cast<int>(std::bit_ceil(2U * bins_))),
      fft_(points_),
      padded_(points_),
      correlation_(points_),
      heard_(bins_),
      played_(grid.hops_in(reach_s), bins_),
      levels_(played_.size()),
      lags_(played_.size(), {Frame(bins_)}) {}

void DelayFinder::reset() noexcept {
  played_.clear();
  std::fill(levels_.begin(), levels_.end(), Level{});
  for (Lag& lag : lags_) {
    lag.cross.clear();
    lag.chance = lag.mean = lag.microphone_power = lag.reference_power = 0;
  }
  best_ = leading_ = {};
  next_lag_ = 0;
}

int DelayFinder::lag_of(double delay) const noexcept {
  return std::clamp(static_cast<int>(std::lround(delay / grid_.hop())), 0, lags() - 1);
}

/// Returns the frame's power.
float DelayFinder::whiten(const Frame& frame, Frame& phases) const noexcept {
  simd::vectorised(
      bins_, [&](int bin) { phases.set(bin, frame.at(bin) * (1 / std::sqrt(power(frame.at(bin)) + least_power))); });
  return simd::vectorised_sum(bins_, [&](int bin) { return power(frame.at(bin)); });
}

void DelayFinder::gather(const Frame& microphone, const Frame& reference, bool hasty) noexcept {
  const float heard_power = whiten(microphone, heard_);
  played_.advance();
  std::shift_right(levels_.begin(), levels_.end(), 1);
  levels_[0].power = whiten(reference, played_[0]);
  // A louder frame is more likely to be heard over the room's own sound.
  levels_[0].weight = std::pow(levels_[0].power, 0.25F);
  const float forgetting = best_.strength * (hasty ? hasty_forgetting : calm_forgetting);
  const float kept = 1 - grid_.smoothing(gathering_s) - std::min(most_forgetting, forgetting);
  simd::dispatch_fused([&](auto) {
    for (int age = 0; age < lags(); ++age) {
      Lag& lag = lags_[age];
      const Frame& played = played_[age];
      const float weight = levels_[age].weight;
      if (weight == 0) continue;
      simd::for_each(bins_, [&](int bin) {
        lag.cross.set(bin, kept * lag.cross.at(bin) + weight * times(heard_.at(bin), std::conj(played.at(bin))));
      });
      lag.mean = simd::sum(bins_, [&](int bin) { return power(lag.cross.at(bin)); });
      lag.chance = kept * kept * lag.chance + weight * weight * static_cast<float>(bins_);
      lag.microphone_power = kept * lag.microphone_power + weight * heard_power;
      lag.reference_power = kept * lag.reference_power + weight * levels_[age].power;
    }
  });
}

/// The peak of one lag's correlation between two delays.
DelayFinder::Peak DelayFinder::search(int lag, double first, double last) noexcept {
  const Lag& sums = lags_[lag];
  if (sums.mean < least_power) return {};
  simd::vectorised(bins_, [&](int bin) { padded_[bin] = sums.cross.at(bin); });
  fft_.inverse(padded_.data(), correlation_.data());
  const auto power_at = [&](int point) { return power(correlation_[point & (points_ - 1)]); };
  const double spacing = static_cast<double>(grid_.size) / points_;
  const double start = lag * grid_.hop();
  int top = static_cast<int>(std::floor((first - start) / spacing));
  for (int point = top; point <= (last - start) / spacing + 1; ++point) {
    if (power_at(point) > power_at(top)) top = point;
  }
  // A parabola through three magnitudes places the peak between the points.
  const float before = std::sqrt(power_at(top - 1));
  const float after = std::sqrt(power_at(top + 1));
  const float bend = 2 * std::sqrt(power_at(top)) - before - after;
  const float fraction = bend > 0 ? std::clamp(0.5F * (after - before) / bend, -0.5F, 0.5F) : 0;
  return {start + (top + static_cast<double>(fraction)) * spacing, power_at(top) / sums.chance,
          power_at(top) / sums.mean};
}

void DelayFinder::update(const Frame& microphone, const Frame& reference, bool hasty) noexcept {
  gather(microphone, reference, hasty);
  const double earliest = -least_lead_s * grid_.rate;
  leading_ = search(0, -most_lead_s * grid_.rate, 2 * earliest);
  const auto whole = [&](int lag) {
    return search(lag, std::max((lag - 0.5) * grid_.hop(), earliest), (lag + 0.5) * grid_.hop());
  };
  const auto consider = [&](int lag) {
    const Peak peak = whole(lag);
    if (peak.strength > best_.strength) best_ = peak;
  };
  best_ = whole(lag_of(best_.delay));
  const auto excess = [](const Lag& lag) { return lag.mean / (lag.chance + least_power); };
  const auto likeliest = std::ranges::max_element(lags_, {}, excess);
  consider(static_cast<int>(likeliest - lags_.begin()));
  const int turns = best_.strength < doubtless_strength ? lags_while_unsure : lags_once_sure;
  for (int turn = 0; turn < turns; ++turn) {
    consider(next_lag_);
    next_lag_ = (next_lag_ + 1) % lags();
  }
}

DelayFinder::Peak DelayFinder::near(double delay) noexcept { return search(lag_of(delay), delay, delay); }

float DelayFinder::power_ratio() const noexcept {
  const Lag& lag = lags_[lag_of(best_.delay)];
  return lag.microphone_power / (lag.reference_power + least_power);
}

}  // namespace echoform::cancel
