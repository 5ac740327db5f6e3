#pragma once

#include "common/removers/deecho/path/path_aligner.hpp"
#include "common/removers/deecho/path/path_search.hpp"
#include "common/removers/deecho/path/response_solver.hpp"

namespace echoform {

/// Whether it is too strong to be told from music that repeats. The copies have a judge for that.
bool could_be_a_loop(const PathOutline& path) noexcept;

/// Finds, fits and judges a path in a window. The live tracker and the file cleaner both drive it.
class PathFitter : public Sliced {
 public:
  enum class Verdict {
    /// The sound repeats itself, as music does.
    no_echo,
    /// It is an echo, but the fit takes too little of it out.
    beyond_repair,
    fitted,
  };

  PathFitter(Slicer& its_slicer, const PathGrid& grid, double longest_s);

  /// Fill its input and prepare it first.
  PathWindow& window() noexcept { return window_; }
  PathSearch& search() noexcept { return search_; }

  // The three steps that fit a new path. Each leaves the window as `measure` does, which the next one needs.

  /// Fits a plain copy. False if the candidate is plainly no echo.
  Task<bool> fit_sharp(PathCandidate candidate, Path& path, int most_rounds);
  /// Gives the path a response if that does clearly better. Returns the saving that so many taps make by chance.
  Task<double> try_smearing(Path& path);
  Task<Verdict> judge(const Path& path, double by_chance);

  /// All three.
  Task<Verdict> fit(PathCandidate candidate, Path& path, int most_sharp_rounds);
  /// After `measure`: lets the response take in a second loudspeaker. If that does not help, the path is left spoilt.
  Task<bool> widen(PathCandidate candidate, Path& path);
  /// Moves a known path to where the candidate is, and measures it. False, and nothing changes, if that is no echo.
  Task<bool> move(PathCandidate candidate, Path& path);
  /// Runs the path over the window, finds where it is present, and returns what it saves there.
  Task<Evidence> measure(const Path& path);
  /// After `measure`: whether only some of the sound has the echo.
  [[nodiscard]] bool is_intermittent() const noexcept;
  /// After `measure`: one round of fitting everything.
  Task<> improve(Path& path);
  /// After the `measure` that gave `evidence`: improves and measures until that gains no more.
  Task<Evidence> settle(Path& path, Evidence evidence, int most_rounds);
  /// After `measure`: one step of the delay and drift alone.
  Task<> retime(Path& path);

 private:
  /// The two weighted sums of a least-squares step in one parameter. The best step is `pull / stiffness`.
  struct Slope {
    /// The residual's correlation with the change that the parameter makes to the echo.
    double pull = 0;
    /// That change's energy.
    double stiffness = 1e-30;
  };

  Task<double> fit_fresh_taps(Path& path);
  Task<> fit_gain(Path& path);
  Task<> step_gain(Path& path);
  Task<> step_timing(Path& path);
  Task<> step_feedback(Path& path);
  Task<float> measured_gain();

  PathWindow window_;
  PathSearch search_;
  PathAligner aligner_;
  ResponseSolver solver_;
};

}  // namespace echoform
