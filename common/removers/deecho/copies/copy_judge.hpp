#pragma once

#include "common/removers/deecho/copies/copy_fitter.hpp"

namespace echoform {

/// Decides whether a candidate is an echo, by fitting it beside the copies that a fitter has.
class CopyJudge : public Sliced {
 public:
  struct Verdict {
    bool accepted = false;
    /// It helps, but may be hidden by other echoes.
    bool promising = false;
    /// The fitter's copies, with the new ones last.
    CopySet copies;
    FrameRange extent;
    Evidence evidence;
  };

  CopyJudge(Slicer& its_slicer, CopyFitter& fitter);

  /// Tries the candidate as one more copy, and as the sign of feedback. A gain of 0 means that it is not known.
  Task<Verdict> trial(CopyCandidate candidate);
  /// Adds the candidates to a promising verdict all at once, if each then convinces. Weak echoes hide each other: the
  /// pauses deepen little until the last is gone.
  Task<> widen(const CopyCandidates& candidates, Verdict& verdict);
  /// What adding the candidate as it is would save.
  Task<Evidence> first_look(CopyCandidate candidate);

 private:
  [[nodiscard]] CopySet with(CopyCandidate candidate) const noexcept;
  Task<Verdict> as_single_copy(CopyCandidate candidate);
  Task<Verdict> as_feedback(CopySet copies);
  Task<> fit_newest(Verdict& verdict, CopyWindow::Slopes& slopes);
  Task<bool> repeats(const CopySet& others, const Copy& copy, FrameRange extent);
  Task<bool> is_pitch(const Comparison& comparison, FrameRange extent);
  Task<bool> runs_forwards(const Verdict& verdict);

  CopyFitter& fitter_;
  CopyWindow& window_;
  CopyWindow::Costs trial_costs_, other_costs_;
};

}  // namespace echoform
