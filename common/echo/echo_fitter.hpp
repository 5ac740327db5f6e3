#pragma once

#include <optional>

#include "common/echo/echo_search.hpp"
#include "common/echo/evidence.hpp"
#include "common/echo/ringing.hpp"

namespace echoform {

/// Decides which echoes a window holds, and fits them. The live tracker and the file cleaner both drive it.
class EchoFitter : public Sliced {
 public:
  struct Verdict {
    bool accepted = false;
    /// It helps, but may be hidden by other echoes.
    bool promising = false;
    /// The model with the new echoes last.
    EchoModel model;
    FrameRange extent;
    float confidence = 0;
  };

  EchoFitter(Slicer& its_slicer, double rate, int max_samples);

  /// Fill its input and state, then `begin`.
  EchoWindow& window() noexcept { return window_; }
  Task<> begin(int samples, float known_level, const EchoModel& model);
  Task<> adopt(const EchoModel& model);

  [[nodiscard]] const EchoModel& model() const noexcept { return model_; }
  [[nodiscard]] const EchoWindow::Costs& costs() const noexcept { return costs_; }

  /// Where in the window one echo of the model is present.
  Task<> check(int echo, FrameRange& extent, Evidence& evidence);
  /// Improves the model for as long as the steps are significant, and drops echoes that fade to nothing.
  Task<> refine(int most_steps, bool& changed);
  /// Corrects the window's state, if the inverse rings.
  Task<> settle(bool& changed);
  /// Candidates for what the model leaves.
  Task<> search(EchoCandidates& found);
  /// Tries the model with one more echo. A gain of 0 means that it is not known.
  Task<> trial(EchoCandidate candidate, Verdict& verdict);
  /// Adds the candidates to a promising verdict all at once, if each then convinces. Weak echoes hide each other: the
  /// pauses deepen little until the last is gone.
  Task<> widen(const EchoCandidates& candidates, Verdict& verdict);
  /// Fits the model to one part alone. Accepted if that is clearly better there and worse elsewhere: an echo changed.
  Task<> refit_part(FrameRange part, Verdict& verdict);
  /// What adding this echo as it is would save.
  Task<> first_look(EchoCandidate candidate, Evidence& evidence);

 private:
  Task<> step(EchoModel& model, double& saving);
  Task<> fit_newest(Verdict& verdict);
  Task<> is_repeat(const EchoModel& rest, const Echo& echo, FrameRange extent, bool& repeat);
  [[nodiscard]] FrameRange whole() const noexcept { return {0, window_.frames()}; }

  EchoWindow window_;
  EchoSearch search_;
  EchoSolver solver_;
  RingingRemover ringing_;
  EchoModel model_;
  EchoWindow::Costs input_costs_, costs_, trial_costs_, other_costs_;
};

}  // namespace echoform
