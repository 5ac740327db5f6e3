#pragma once

#include "common/blocks/slicer.hpp"
#include "common/removers/deecho/copies/copy.hpp"

namespace echoform {

/// Near the present taps, a change d lowers the cost by 2 gradient' d - d' H d, where H is the symmetric Toeplitz
/// matrix whose first row is `curvature`.
struct CopySlope {
  using Vector = std::array<double, Copy::length>;
  /// How many of each are known.
  int taps;
  Vector gradient{}, curvature{};
};

/// One Gauss-Newton step for one copy: the best plain copy, or a free filter where that is clearly better.
class CopySolver : public Sliced {
 public:
  explicit CopySolver(Slicer& its_slicer) : Sliced{its_slicer} {}

  /// Updates `copy`, and returns the cost that the step should save.
  Task<double> step(const CopySlope& slope, Copy& copy, int most_taps);

 private:
  using Vector = CopySlope::Vector;
  struct PlainFit {
    double offset, gain, score;
  };

  struct Filter {
    int count;
    Vector taps{};
  };

  struct Choice {
    Copy copy;
    double score;
  };

  /// Takes the slope in, and returns the score of the copy as it is.
  Task<double> aim(const CopySlope& slope, const Copy& copy);
  /// Puts a filter of `count` taps in `best` if it is sane and saves more than the plain fit's `unsettled` part.
  /// Returns whether any stable filter was clearly better.
  Task<bool> add_colour(const PlainFit& plain, int count, int start, double unsettled, Choice& best);
  /// The cost saved by these taps over none.
  Task<double> score(const Filter& filter);
  [[nodiscard]] double row_times(int row, const Filter& filter) const noexcept;
  [[nodiscard]] PlainFit plain_at(double offset) const noexcept;
  Task<PlainFit> fit_plain(double offset);
  Task<Filter> fit_free(int count, double ridge, const Filter& prior);

  /// H's first row, mirrored so that each row of H is a span of it.
  std::array<double, 2 * Copy::length - 1> band_{};
  /// H times the best taps.
  Vector target_{};
};

}  // namespace echoform
