#pragma once

#include "common/echo/canceller.hpp"
#include "common/echo/echo_fitter.hpp"

namespace echoform {

using EchoModels = std::array<EchoModel, max_channels>;

/// Cancels echoes live, and looks at the last few seconds again and again to keep its models right.
class EchoTracker : public Sliced {
 public:
  EchoTracker(Slicer& its_slicer, double rate, int channels);

  /// Clears the signal and the models, but not what `hold` would use.
  void reset() noexcept;
  void process(const Block& block) noexcept;
  void learn() noexcept;
  /// Stops learning, and keeps the models that were last found or remembered.
  void hold() noexcept;

  [[nodiscard]] const EchoModels& remembered() const noexcept { return remembered_; }
  /// Goes up with each change of `remembered`.
  [[nodiscard]] uint64_t revision() const noexcept { return revision_; }
  void remember(const EchoModels& models) noexcept;

  /// Null if there is none.
  [[nodiscard]] const Echo* strongest() const noexcept;
  [[nodiscard]] double longest_delay() const noexcept;
  [[nodiscard]] float confidence() const noexcept;

 private:
  struct Channel {
    Canceller canceller;
    /// Where the echoes last changed. What came before says nothing of them.
    int64_t epoch = 0;
    float level = 0;
    float confidence = 0;
    /// Echoes that the other channel has found.
    EchoCandidates hints{};
    /// Candidates that failed lately, which must not keep weaker ones waiting.
    EchoCandidates failed{};
  };

  void restart() noexcept;
  Task<> track();
  Task<> recall(int index);
  Task<> examine(int index, bool search, bool& busy);
  Task<> load(Channel& channel, const EchoModel& model);
  Task<> drop_ended_echo(Channel& channel, bool& dropped);
  Task<> follow_change(Channel& channel, bool& followed);
  Task<> add_echo(int index, bool search, bool& added);

  double rate_;
  int window_samples_;
  std::vector<Channel> channels_;
  EchoFitter fitter_;
  int64_t window_start_ = 0;
  EchoModels remembered_;
  uint64_t revision_ = 0;
  bool learning_ = true;
  int phase_ = 0;
  Task<> task_;
};

}  // namespace echoform
