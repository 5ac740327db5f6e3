#include "common/removers/deecho/path/path.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "common/blocks/vector/simd.hpp"

namespace echoform {
namespace {

/// The first guess at a response: the power of its arrival, that of the room after it, and the room's decay.
constexpr float first_arrival_power = 0.1F;
constexpr double first_room_power = 0.003;
constexpr double first_decay_db_per_s = 60;
/// A response is diffuse if over this share of its energy lies outside so many arrivals of so many taps.
constexpr float least_diffuse_share = 0.04F;
constexpr int distinct_arrivals = 6;
constexpr size_t arrival_taps = 32;
/// Two arrivals may lie this share of a response apart, which leaves some of it for the second one's room.
constexpr double widest_share = 0.85;

float first_guess(const PathGrid& grid, int tile) {
  const double decay_db = first_decay_db_per_s * tile * grid.hop / grid.rate;
  return tile == 0 ? first_arrival_power : static_cast<float>(first_room_power * std::pow(10, -decay_db / 10));
}

}  // namespace

void Path::expect_a_room(const PathGrid& grid) noexcept {
  for (int tile = 0; tile < PathGrid::tiles; ++tile) expected_power[tile].fill(first_guess(grid, tile));
}

bool Path::expect_arrival(const PathGrid& grid, int taps_later) noexcept {
  if (!smeared || std::abs(taps_later) > widest_share * grid.taps()) return false;
  const auto tiles_later = static_cast<int>(std::lround(1.0 * taps_later / grid.hop));
  if (taps_later < 0) {
    delay_s += taps_later / grid.rate;
    std::fill(response.begin(), std::shift_right(response.begin(), response.begin() + grid.taps(), -taps_later), 0.0F);
    std::shift_right(expected_power.begin(), expected_power.end(), -tiles_later);
    for (int tile = 0; tile < -tiles_later; ++tile) expected_power[tile].fill(0);
  }
  const int first = std::max(tiles_later, 0);
  for (int tile = first; tile < PathGrid::tiles; ++tile) {
    for (float& power : expected_power[tile]) power = std::max(power, first_guess(grid, tile - first));
  }
  return true;
}

bool Path::response_is_diffuse() const noexcept {
  std::array<float, std::tuple_size_v<decltype(response)> / arrival_taps> energies{};
  for (size_t k = 0; k < energies.size(); ++k) {
    const float* taps = &response[k * arrival_taps];
    energies[k] = simd::sum(arrival_taps, [taps](int i) { return taps[i] * taps[i]; });
  }
  const auto weaker = energies.begin() + distinct_arrivals;
  std::nth_element(energies.begin(), weaker, energies.end(), std::greater<>());
  const float total = std::accumulate(energies.begin(), energies.end(), 0.0F);
  return std::accumulate(weaker, energies.end(), 0.0F) > least_diffuse_share * total;
}

}  // namespace echoform
