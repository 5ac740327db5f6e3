#pragma once

#include <optional>

#include "common/removers/deecho/copies/comparison.hpp"
#include "common/removers/deecho/copies/copy_search.hpp"
#include "common/removers/deecho/copies/ringing.hpp"

namespace echoform {

/// Keeps a set of copies fitted to a window. The live tracker and the file cleaner both drive it.
class CopyFitter : public Sliced {
 public:
  /// Where in the window some copies are, and what cancelling them saves there.
  struct Presence {
    FrameRange extent;
    Evidence evidence;
  };
  struct Change {
    CopySet copies;
    FrameRange extent;
  };

  CopyFitter(Slicer& its_slicer, double rate, int max_samples);

  /// Fill its input and state, then `begin`.
  CopyWindow& window() noexcept { return window_; }
  Task<> begin(int samples, float known_level, const CopySet& copies);
  Task<> adopt(const CopySet& copies);

  [[nodiscard]] const CopySet& copies() const noexcept { return copies_; }
  [[nodiscard]] const CopyWindow::Costs& costs() const noexcept { return costs_; }

  /// Candidates for what the copies leave.
  Task<CopyCandidates> search();
  /// Of one of the copies.
  Task<Presence> check(int index);
  /// Improves the copies for as long as the steps are significant, and drops those that fade to nothing. Returns
  /// whether anything changed.
  Task<bool> refine(int most_steps);
  /// Corrects the window's state if the inverse rings, and returns whether it did.
  Task<bool> settle();
  /// The copies fitted to one part alone, if they are clearly better there and worse elsewhere: an echo has changed.
  Task<std::optional<Change>> refit_part(FrameRange part);

  /// One step of any copies along their slopes, or of their feedback. Each returns what it should save.
  /// A copy on trial gets no long filter, which could imitate a few notes.
  Task<double> step(CopySet& copies, const CopyWindow::Slopes& slopes, int most_taps = Copy::short_length);
  Task<double> step_feedback(CopySet& copies);

 private:
  CopyWindow window_;
  CopySearch search_;
  CopySolver solver_;
  RingingRemover ringing_;
  CopySet copies_;
  CopyWindow::Costs input_costs_, costs_, trial_costs_;
};

/// Whether cancelling saves enough, and steadily enough, for there to be an echo.
bool convinces(const Evidence& evidence) noexcept;

}  // namespace echoform
