#pragma once

#include "common/blocks/fft.hpp"
#include "common/blocks/tap.hpp"
#include "common/room/tail_remover.hpp"

namespace echoform {

/// Takes a room's tail out of a voice. What is to be removed is made frame by frame, and subtracted from the
/// untouched input: delayed by a frame, or with no delay if only the predicted tail is used.
class DeReverb {
 public:
  static constexpr float usual_amount = 0.7F;
  struct Settings {
    float amount = usual_amount;
    bool zero_latency = false;
    bool listen = false;
  };

  DeReverb(double rate, int channels, TailRemover::Memory memory = TailRemover::live);
  void reset() noexcept;
  /// Clears the signal, and keeps what has been learnt.
  void rewind() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;

  [[nodiscard]] int latency() const noexcept { return settings_.zero_latency ? 0 : max_latency(); }
  [[nodiscard]] int max_latency() const noexcept { return framing_.size; }
  [[nodiscard]] double longest_gap_s() const noexcept { return framing_.size / framing_.rate; }
  [[nodiscard]] const TailRemover& remover() const noexcept { return remover_; }

 private:
  struct Channel {
    DelayLine input;
    /// Overlap-add sums, for the delayed output and for the instant one.
    std::array<Buffer, 2> removed;
  };

  void clear_signal() noexcept;
  void end_frame() noexcept;
  void mix(Channel& channel, const float* in, float* out, int frames) noexcept;

  Framing framing_;
  RealFft fft_;
  Buffer window_, samples_;
  Spectrum spectrum_;
  std::vector<Channel> channels_;
  TailRemover remover_;
  Settings settings_;
  Ramp share_, kept_, instant_;
  int phase_ = 0;
};

}  // namespace echoform
