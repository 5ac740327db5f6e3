#pragma once

#include "common/blocks/mixing/ramp.hpp"
#include "common/measure/reduction_meter.hpp"
#include "common/removers/cancel/echo_canceller.hpp"
#include "common/removers/cancel/linear/growth_guard.hpp"

namespace echoform {

/// Takes what the loudspeakers play, the block's `reference`, out of a microphone. What is to be removed is made frame
/// by frame, and subtracted from the untouched input. Like every effect it expects denormals to be flushed.
class Cancel {
 public:
  static constexpr float usual_suppression = 0.5F;
  struct Settings {
    /// 0 only subtracts the predicted echo.
    float suppression = usual_suppression;
  };
  /// The latency in hops of about 8 ms. A file can afford the whole frame, which cancels a little deeper.
  enum class Latency { live = 2, whole_frame = cancel::Grid::hops_a_frame };

  Cancel(double rate, int channels, Latency latency = Latency::live);
  void reset() noexcept;
  /// Goes back to the start of the sound, and keeps what has been learnt.
  void rewind() noexcept;
  void configure(const Settings& settings, Change change) noexcept;
  void process(const Block& block) noexcept;

  [[nodiscard]] int latency() const noexcept { return bank_.latency(); }
  [[nodiscard]] int max_latency() const noexcept { return latency(); }
  [[nodiscard]] double longest_gap_s() const noexcept { return grid_.size / grid_.rate; }

  /// 0 while no echo is found.
  [[nodiscard]] double found_delay_ms() const noexcept;
  [[nodiscard]] bool reference_silent() const noexcept;
  [[nodiscard]] const ReductionMeter& reduction() const noexcept { return reduction_; }
  [[nodiscard]] const cancel::EchoCanceller& remover() const noexcept { return remover_; }

 private:
  struct Channel {
    DelayLine input;
    /// Overlap-add sums of what is to be removed.
    Buffer removed;
    cancel::GrowthGuard guard;
  };

  void clear_signal() noexcept;
  void end_frame() noexcept;

  cancel::Grid grid_;
  cancel::FilterBank bank_;
  std::vector<Channel> channels_;
  cancel::Frames heard_;
  cancel::Frame removed_;
  Slicer slicer_;
  cancel::EchoCanceller remover_;
  Task<> preparation_;
  ReductionMeter reduction_;
  Ramp suppression_;
  double credit_per_slice_ = 0;
  int phase_ = 0;
};

}  // namespace echoform
