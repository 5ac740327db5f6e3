// Interleaved audio on its way between the file thread and the audio thread.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>

#include "chain/effect_spec.hpp"
#include "chain/ring.hpp"

namespace echoform::live {

struct Tape {
  /// How long the disk may stall.
  static constexpr size_t length_s = 10;
  /// A server that starts slower may change to a higher rate.
  static constexpr double least_rate = 48000;

  explicit Tape(host::Format format)
      : samples(static_cast<size_t>(std::max(format.rate, least_rate)) * length_s * format.channels) {}

  host::Ring<float> samples;
  /// Set once the file's side has stopped.
  std::atomic<bool> closed = false;
  /// Frames that the disk was too slow for.
  std::atomic<uint64_t> lost_frames = 0;
};

struct PlaybackTape : Tape {
  explicit PlaybackTape(host::Format format) : Tape(format), rate(format.rate) {}

  /// Of the samples. If the server's differs, the audio thread sets `wanted_rate`, sets this to 0, and keeps off the
  /// samples until the file thread has replaced them.
  std::atomic<double> rate;
  std::atomic<double> wanted_rate = 0;
};

struct CaptureTape : Tape {
  struct RateChange {
    /// How many samples were written before it.
    uint64_t position;
    double rate;
  };

  using Tape::Tape;
  /// Each is written before its samples.
  host::Ring<RateChange> rate_changes{256};
};

}  // namespace echoform::live
