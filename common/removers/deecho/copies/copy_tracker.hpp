#pragma once

#include <vector>

#include "common/removers/deecho/copies/copy_inverse.hpp"
#include "common/removers/deecho/copies/copy_judge.hpp"
#include "common/removers/deecho/echo_model.hpp"
#include "common/removers/deecho/relay.hpp"

namespace echoform {

class CopyTracker final : public EchoTracker {
 public:
  CopyTracker(double rate, int channels);

  void reset() noexcept override;
  void cancel(int channel, const float* in, float* out, int frames) noexcept override;
  Task<bool> examine(int index) override;
  Task<> recall(int index, const ChannelMemory& memory) override;
  void store(int channel, ChannelMemory& memory) const noexcept override;
  void list(int channel, Echoes& echoes) const noexcept override;
  [[nodiscard]] float confidence(int channel) const noexcept override { return channels_[channel].confidence; }
  [[nodiscard]] double pause_s() const noexcept override;

  /// Whether the last search beside a known copy gave a candidate.
  [[nodiscard]] bool is_on_trail(int channel) const noexcept { return channels_[channel].on_trail; }
  [[nodiscard]] const CopySet& copies(int channel) const noexcept { return channels_[channel].relay.active().copies(); }

 private:
  struct Channel {
    Relay<CopyInverse> relay;
    /// Where the echoes last changed, or the input was muted. What came before says nothing of them.
    int64_t epoch = 0;
    /// The power of the sound in which echoes were last heard.
    float level = 0;
    float confidence = 0;
    /// Copies that the other channel has found.
    CopyCandidates hints{};
    /// Candidates that failed lately, which must not keep weaker ones waiting.
    CopyCandidates failed{};
    int looks = 0;
    bool on_trail = false;
  };

  Task<> load(Channel& channel, const CopySet& copies);
  Task<> load_from(Channel& channel, int frame, const CopySet& copies);
  Task<bool> drop_ended_copy(Channel& channel);
  Task<bool> follow_change(Channel& channel);
  Task<bool> add_copy(int index);
  void pass_on_hints(int index, const CopySet& found) noexcept;
  /// Starts the copies from the window's state, at the window's start.
  Task<> hand_over(Channel& channel, const CopySet& copies);

  double rate_;
  int window_samples_;
  std::vector<Channel> channels_;
  CopyFitter fitter_;
  CopyJudge judge_;
  int64_t window_start_ = 0;
};

}  // namespace echoform
