#pragma once

#include <memory>
#include <vector>

#include "common/removers/deecho/echo_model.hpp"
#include "common/removers/deecho/path/path_fitter.hpp"
#include "common/removers/deecho/relay.hpp"

namespace echoform {

class PathTracker final : public EchoTracker {
 public:
  PathTracker(double rate, int channels);

  void reset() noexcept override;
  void cancel(int index, const float* in, float* out, int frames) noexcept override;
  Task<bool> examine(int index) override;
  Task<> recall(int index, const ChannelMemory& memory) override;
  /// Follows a drifting delay, which cannot be held still.
  Task<> maintain(int index) override;
  void store(int index, ChannelMemory& memory) const noexcept override;
  void list(int index, Echoes& echoes) const noexcept override;
  [[nodiscard]] float confidence(int index) const noexcept override { return channels_[index].confidence; }
  [[nodiscard]] double pause_s() const noexcept override;

  [[nodiscard]] const PathOutline& outline(int index) const noexcept { return channels_[index].path; }
  /// Whether the echo has gone and come back.
  [[nodiscard]] bool takes_turns(int index) const noexcept {
    return channels_[index].came_back && channels_[index].path.intermittent;
  }
  /// Since the path was found.
  [[nodiscard]] double age_s(int index) const noexcept { return now_s(channels_[index]) - channels_[index].found_s; }
  /// Whether a first candidate is being fitted.
  [[nodiscard]] bool is_on_trail(int index) const noexcept { return channels_[index].on_trail; }
  /// Whether the echo has been there lately, or is known to come back.
  [[nodiscard]] bool is_current(int index) const noexcept;

 private:
  struct Channel {
    Relay<PathInverse> relay;
    NarrowHistory history;
    /// What the relay runs.
    Path path{};
    double found_s = 0;
    /// When the echo was last present, and whether it has ever come back from an absence.
    double present_s = 0;
    bool came_back = false;
    /// The rounds of fitting that the path has had, and when the last was.
    int rounds = 0;
    double fitted_s = 0;
    float confidence = 0;
    bool on_trail = false;
  };

  [[nodiscard]] double now_s(const Channel& channel) const noexcept;
  [[nodiscard]] Evidence recent_evidence() noexcept;
  Task<> load(Channel& channel, double seconds);
  /// Of `draft_`, with the presence found first if it matters.
  Task<Evidence> measure_draft();
  Task<bool> find_first(Channel& channel);
  Task<bool> try_rival(Channel& channel, PathCandidate candidate);
  Task<> publish_if_fitted(Channel& channel, double by_chance);
  Task<> publish_new(Channel& channel);
  /// Hands `draft_` to the relay.
  Task<> publish(Channel& channel);

  PathGrid grid_;
  std::vector<Channel> channels_;
  PathFitter fitter_;
  Path draft_;
};

}  // namespace echoform
