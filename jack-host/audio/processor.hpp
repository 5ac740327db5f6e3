#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "chain/chain.hpp"
#include "jack-host/files/tape.hpp"

namespace echoform::live {

/// All that the audio thread touches. It knows nothing of JACK.
class Processor {
 public:
  struct Cycle {
    std::array<const float*, 2> in, reference;
    std::array<float*, 2> out;
    uint32_t frames;
    double rate;
    host::Position position;
  };

  /// `playback` replaces the inputs and `capture` gets the output; either may be null.
  Processor(host::Format format, PlaybackTape* playback, CaptureTape* capture);

  void process(const Cycle& cycle) noexcept;

  /// The chain that was set before may be freed once `cycles` has moved on by two.
  std::atomic<const host::Chain*> chain = nullptr;
  std::atomic<uint64_t> cycles = 0;
  /// Silence until the ports are connected, so that nothing of a played file is lost.
  std::atomic<bool> rolling = false;
  std::atomic<bool> freewheeling = false;
  /// Shut to hear the input in place of the chain, which runs on.
  host::Fade chain_heard{true};
  /// Shut to mute.
  host::Fade output_heard{true};
  /// The largest magnitudes since a reader last set these to zero.
  std::atomic<float> input_peak = 0, output_peak = 0;
  std::atomic<uint64_t> clipped_blocks = 0;
  std::atomic<int> latency = 0;
  std::atomic<double> longest_gap_s = 0;

 private:
  using Block = std::array<std::array<float, host::max_block>, 2>;

  [[nodiscard]] bool playback_is_at(double rate) noexcept;
  void process_block(const host::Chain& running, const Cycle& cycle, size_t offset, size_t frames) noexcept;
  void read_playback(size_t frames) noexcept;
  void bypass_and_mute(size_t frames, double rate) noexcept;
  void write_capture(size_t frames, double rate) noexcept;
  void meter(std::atomic<float>& peak, size_t frames) noexcept;

  size_t channels_;
  PlaybackTape* playback_;
  CaptureTape* capture_;
  double captured_rate_;
  uint64_t captured_samples_ = 0;
  Block work_{}, dry_{};
  std::array<host::MatchingDelay, 2> dry_delays_;
  std::array<float, size_t{2} * host::max_block> interleaved_{};
};

}  // namespace echoform::live
