#pragma once

#include <algorithm>
#include <array>

#include "tests/support/signals.hpp"

namespace echoform::test {

/// A voice in a synthetic room, and the same with only the room's first 50 ms.
struct InRoom {
  static constexpr int rate = 16000;

  explicit InRoom(double rt60_s = 0.7, unsigned seed = 1, double seconds = 16, double from_s = 0) {
    voice = speech(rate, seconds, from_s);
    const Signal response = decaying_noise(rt60_s, rt60_s, rate, 0.1F, seed);
    heard = joined({}, part(convolved(voice, response), 0, voice.size()));
    early = joined({}, part(convolved(voice, part(response, 0, rate / 20)), 0, voice.size()));
  }

  /// How much closer `output` is to the early sound, whatever its level, in dB.
  [[nodiscard]] double fidelity_db(const Signal& output, double from_s, double to_s = 1e6) const {
    const auto closeness = [&](const Signal& signal) {
      const Signal wanted =
          joined({}, part(early, static_cast<size_t>(from_s * rate), static_cast<size_t>(to_s * rate)));
      const View got = part(signal, static_cast<size_t>(from_s * rate), static_cast<size_t>(to_s * rate));
      return sdr(scaled(wanted, (energy(mixed(wanted, got)) - energy(wanted) - energy(got)) / 2 / energy(wanted)), got);
    };
    return closeness(output) - closeness(heard);
  }

  /// How much further `output` falls in the voice's pauses, in dB.
  [[nodiscard]] double gain_db(const Signal& output, double from_s, double to_s = 1e6) const {
    const auto pause_share = [&](const Signal& whole) {
      const Signal signal = mixed(whole, delayed(whole, 1), -1);  // Without the rumble of the recording.
      constexpr size_t step = rate / 50;
      std::array<double, 2> sums{};
      for (auto at = static_cast<size_t>(from_s * rate); at < std::min(voice.size(), static_cast<size_t>(to_s * rate));
           at += step) {
        const bool pause =
            energy(part(voice, at, at + 2 * step)) + energy(part(voice, at - std::min(at, 2 * step), at)) <
            4 * step * 1e-4;
        sums[pause ? 1 : 0] += energy(part(signal, at, at + step));
      }
      return db(sums[1] / sums[0]);
    };
    return pause_share(heard) - pause_share(output);
  }

  Signal voice, heard, early;
};

}  // namespace echoform::test
