#pragma once

#include "common/removers/dehowl/loop_filter.hpp"
#include "common/removers/dehowl/probe.hpp"
#include "common/removers/dehowl/shaper.hpp"

namespace echoform {

/// Keeps a microphone that hears its own loudspeaker from howling. It always learns the way from its output back to its
/// input, but subtracts by it only while a faint probe in the output is heard to come back.
class DeHowl {
 public:
  struct Settings {};

  DeHowl(double rate, int channels);
  void reset() noexcept;
  void configure(const Settings& /*settings*/, Change /*change*/) noexcept {}
  /// While the block's `reference` sounds, it stands for what the loudspeakers play.
  void process(const Block& block) noexcept;

  [[nodiscard]] int latency() const noexcept { return timing_.latency; }
  [[nodiscard]] int max_latency() const noexcept { return latency(); }
  [[nodiscard]] double longest_gap_s() const noexcept { return timing_.size / timing_.rate; }

  [[nodiscard]] bool found() const noexcept { return watch_.found(); }
  [[nodiscard]] const dehowl::Shaper& shaper() const noexcept { return shaper_; }

 private:
  struct Channel {
    DelayLine cleaned;
    /// A padded step.
    Buffer played;
    dehowl::LoopWatch::Levels levels{};
    /// Of the prediction, as far as it is subtracted.
    float share = 0;
  };

  void play_step() noexcept;
  void subtract(int index) noexcept;
  void end_step() noexcept;
  void end_hop() noexcept;

  dehowl::Timing timing_;
  cancel::FilterBank bank_;
  dehowl::LoopFilter filter_;
  dehowl::LoopWatch watch_;
  dehowl::Shaper shaper_;
  dehowl::Probe probe_;
  std::vector<DelayLine> heard_;
  std::vector<Channel> channels_;
  std::array<Buffer, 2> reference_;
  Buffer step_, sound_;
  dehowl::FrameHistory performer_;
  /// The place in the hop.
  int phase_ = 0;
  /// For how many more steps the side chain counts as sounding.
  int reference_steps_ = 0;
};

}  // namespace echoform
