#pragma once

#include <algorithm>

#include "tests/support/judges.hpp"

namespace echoform::test {

/// A voice in a synthetic room.
struct InRoom {
  static constexpr int rate = 16000;

  explicit InRoom(double rt60_s = 0.7, unsigned seed = 1, double seconds = 16, double from_s = 0) {
    voice = speech(rate, seconds, from_s);
    const Signal response = decaying_noise(rt60_s, rt60_s, rate, 0.1F, seed);
    heard = joined({}, part(convolved(voice, response), 0, voice.size()));
  }

  /// How much closer `output` is to the dry voice, by SI-SDR in dB. A gate or a change of level gains nothing.
  [[nodiscard]] double gain_db(const Signal& output, double from_s, double to_s = 1e6) const {
    const auto judged = [&](const Signal& signal) {
      return part(signal, static_cast<size_t>(from_s * rate), std::min(voice.size(), static_cast<size_t>(to_s * rate)));
    };
    return si_sdr(judged(voice), judged(output)) - si_sdr(judged(voice), judged(heard));
  }

  Signal voice, heard;
};

}  // namespace echoform::test
