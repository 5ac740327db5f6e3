#pragma once

#include <array>

#include "chain/chain.hpp"

namespace echoform::host {

/// Interleaved audio on its way between files and the audio thread.
struct Tape {
  explicit Tape(Format format) : samples(static_cast<size_t>(format.rate) * 10 * format.channels) {}
  Ring<float> samples;
  /// Set once the file's side has stopped.
  std::atomic<bool> closed = false;
  /// Frames that the disk was too slow for.
  std::atomic<uint64_t> lost_frames = 0;
};

/// All that the audio thread touches. It knows nothing of JACK.
class Processor {
 public:
  struct Buffers {
    std::array<const float*, 2> in;
    std::array<float*, 2> out;
    uint32_t frames;
  };

  /// `playback` replaces the inputs and `capture` gets the output; either may be null.
  Processor(int channels, Tape* playback, Tape* capture);

  void process(const Buffers& buffers) noexcept;

  /// The chain that was set before may be freed once `cycles` has moved on by two.
  std::atomic<const Chain*> chain = nullptr;
  std::atomic<uint64_t> cycles = 0;
  /// Silence until the ports are connected, so that nothing of a played file is lost.
  std::atomic<bool> rolling = false;
  std::atomic<bool> freewheeling = false;
  /// The largest magnitudes since a reader last set these to zero.
  std::atomic<float> input_peak = 0, output_peak = 0;
  std::atomic<uint64_t> clipped_blocks = 0;
  std::atomic<int> latency = 0;
  std::atomic<double> longest_gap_s = 0;

 private:
  void read_playback(size_t frames) noexcept;
  void write_capture(size_t frames) noexcept;
  void meter(std::atomic<float>& peak, size_t frames) noexcept;

  size_t channels_;
  Tape* playback_;
  Tape* capture_;
  std::array<std::array<float, max_block>, 2> work_{};
  std::array<float, size_t{2} * max_block> interleaved_{};
};

}  // namespace echoform::host
