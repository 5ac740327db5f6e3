// An echo that has been through another device: a loudspeaker and its room, a clock of its own, or a call.
//
//   echo(t) = presence(t) (response * source)(t - delay - drift t),  source = wanted + feedback echo
#pragma once

#include <array>

#include "common/removers/deecho/echo.hpp"
#include "common/removers/deecho/narrow_band.hpp"

namespace echoform {

/// The echo is predicted a block ahead, which needs this much delay.
inline constexpr double shortest_path_s = 0.04;
/// Crystal clocks differ by a third of this at most.
inline constexpr double most_drift = 4e-4;
/// A smaller drift is within the error of its estimate.
inline constexpr double least_drift = 2e-6;
/// Of a sharp path (one plain copy, with no response), and of any further repeat.
inline constexpr float most_path_gain = 0.98F;

/// The sizes, in narrow samples, that all work on a path shares.
struct PathGrid : NarrowBand {
  /// A response is so many hops long: about half a second, by when an ordinary room has faded by 30 dB.
  static constexpr int tiles = 32;
  static constexpr int longest_hop = 256;
  /// Under this rate the hop is halved, so that it lasts about as long.
  static constexpr double low_rate = 11000;

  explicit PathGrid(double its_full_rate)
      : NarrowBand(its_full_rate), hop(rate < low_rate ? longest_hop / 2 : longest_hop) {}

  [[nodiscard]] int taps() const noexcept { return tiles * hop; }
  /// The tap at which the echo arrives.
  [[nodiscard]] int lead() const noexcept { return hop / 2; }
  [[nodiscard]] int frames_in(double seconds) const noexcept { return samples(seconds) / hop; }

  /// Half an analysis frame, and the number of its bins.
  int hop;
};

/// All of a path but its response.
struct PathOutline {
  /// At time 0.
  double delay_s = 0;
  /// In seconds a second.
  double drift = 0;
  /// 0 if there is no path. Of a smeared path it is only a measure: the response holds the gain.
  float gain = 0;
  /// The share of the echo that echoes again.
  float feedback = 0;
  /// False for a plain copy at all frequencies, which needs no response.
  bool smeared = false;
  /// Its response is spread over many arrivals, as in a room, and not just coloured.
  bool diffuse = false;
  bool intermittent = false;

  [[nodiscard]] bool empty() const noexcept { return gain == 0; }
  [[nodiscard]] double delay_at(double time_s) const noexcept { return delay_s + drift * time_s; }
  [[nodiscard]] bool drifts() const noexcept { return std::abs(drift) > least_drift; }
  [[nodiscard]] Echo described_at(double time_s) const noexcept {
    return {.delay_s = delay_at(time_s),
            .strength = gain,
            .kind = diffuse ? EchoKind::smeared : EchoKind::copy,
            .muffled = smeared,
            .feedback = feedback * gain,
            .drift_ppm = drifts() ? 1e6 * drift : 0,
            .intermittent = intermittent};
  }
  bool operator==(const PathOutline&) const = default;
};

/// Too large for a coroutine's frame.
struct Path : PathOutline {
  static constexpr int bands = 8;

  /// In the narrow band, with the arrival at tap `PathGrid::lead`.
  std::array<float, size_t{PathGrid::tiles} * PathGrid::longest_hop> response{};
  /// The power that the response is expected to have, by tile and band. It keeps the fit from learning noise.
  std::array<std::array<float, bands>, PathGrid::tiles> expected_power{};

  /// Sets `expected_power` to a first guess: an arrival, and a room after it.
  void expect_a_room(const PathGrid& grid) noexcept;
  /// Expects a second arrival and its room, so many taps after the first. An earlier one becomes the first. False, and
  /// nothing changes, if the response cannot hold both.
  bool expect_arrival(const PathGrid& grid, int taps_later) noexcept;
  /// Whether a fair share of the response lies outside its few strongest arrivals.
  [[nodiscard]] bool response_is_diffuse() const noexcept;
  PathOutline& outline() noexcept { return *this; }
  [[nodiscard]] const PathOutline& outline() const noexcept { return *this; }
};

}  // namespace echoform
