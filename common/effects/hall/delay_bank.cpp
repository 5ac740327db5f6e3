#include "common/effects/hall/delay_bank.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/blocks/random.hpp"

namespace echoform::hall {
namespace {

/// A delay that grows plays older and louder sound again. This limit on each step keeps that under 3 dB.
constexpr double most_growth = 1.4;
/// Lengths keep to this middle share of their cells, so that no two are nearly equal.
constexpr double used_share_of_cell = 0.7;
/// A block, and a vector's overrun. More would leave less of the many lines in the cache.
constexpr int line_span = max_frames + simd::max_lanes;

}  // namespace

EachPath<double> Spread::shares() const noexcept {
  constexpr int per_side = paths / 2;
  Random random(seed);
  EachPath<double> shares{};
  for (int cell = 0; cell < paths; ++cell) {
    const double place = cell + 0.5 + used_share_of_cell * (random.uniform() - 0.5);
    double* side = &shares[cell % 2 * per_side];
    const int count = cell / 2;
    side[count] = shortest + (longest - shortest) * place / paths;
    std::swap(side[count], side[random.bits() % (count + 1)]);
  }
  return shares;
}

int path_frames(double share, double mean_path_s, double rate) noexcept {
  return whole_delay(1000 * share * mean_path_s, rate);
}

DelayBank::DelayBank(double rate, const Spread& spread, int inputs) : rate_(rate), shares_(spread.shares()) {
  for (int input = 0; input < inputs; ++input) {
    const double longest = inputs == paths ? shares_[input] : spread.longest;
    lines_.emplace_back(path_frames(longest, largest_path_s, rate) + 1, line_span);
  }
  taps_.fill(Tap(rate));
}

void DelayBank::reset() noexcept {
  for (DelayLine& line : lines_) line.reset();
}

bool DelayBank::resize(int path, double mean_path_s, Change change) noexcept {
  const double now = taps_[path].delay();
  double wanted = path_frames(shares_[path], mean_path_s, rate_);
  if (change == Change::glide) wanted = std::min(wanted, std::ceil(most_growth * now));
  taps_[path].set(wanted, change);
  return wanted != now;
}

int DelayBank::span(int frames) const noexcept {
  for (const Tap& tap : taps_) frames = tap.span(frames);
  return frames;
}

int DelayBank::readable() const noexcept {
  int frames = max_frames;
  for (const Tap& tap : taps_) frames = std::min(frames, tap.readable());
  return frames;
}

EachPath<float*> DelayBank::heads() noexcept {
  EachPath<float*> heads{};
  for (int path = 0; path < paths; ++path) heads[path] = lines_[path].head();
  return heads;
}

void DelayBank::advance(int frames) noexcept {
  for (DelayLine& line : lines_) line.advance(frames);
}

EachPath<const float*> DelayBank::read(int frames, int written) noexcept {
  EachPath<const float*> delayed{};
  for (size_t path = 0; path < paths; ++path) {
    const DelayLine& line = lines_[path * lines_.size() / paths];
    Tap& tap = taps_[path];
    // The delays are whole, so a tap that rests needs no more than its place in the line.
    delayed[path] = tap.fading() ? tap.read(line, frames, crossfaded_[path], written)
                                 : line.past(static_cast<int>(tap.delay()) + written);
    tap.advance(frames);
  }
  return delayed;
}

}  // namespace echoform::hall
