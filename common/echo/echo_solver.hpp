#pragma once

#include "common/blocks/slicer.hpp"
#include "common/echo/echo_model.hpp"

namespace echoform {

/// Near the present taps, a change d lowers the cost by 2 gradient' d - d' H d, where H is the symmetric Toeplitz
/// matrix whose first row is `curvature`.
struct EchoSlope {
  using Vector = std::array<double, Echo::length>;
  Vector gradient;
  Vector curvature;
};

/// One Gauss-Newton step for one echo: the best plain copy, or a free filter where that is clearly better.
class EchoSolver : public Sliced {
 public:
  explicit EchoSolver(Slicer& its_slicer) : Sliced{its_slicer} {}

  /// Updates `echo`, and adds the cost that the step should save to `saving`.
  Task<> step(const EchoSlope& slope, Echo& echo, double& saving);

 private:
  using Vector = EchoSlope::Vector;
  struct PlainFit {
    double offset, gain, score;
  };

  void multiply(const Vector& taps, Vector& product) const noexcept;
  /// The cost saved by these taps over none.
  [[nodiscard]] double score(const Vector& taps) const noexcept;
  [[nodiscard]] PlainFit plain_at(double offset) const noexcept;
  Task<> fit_plain(double offset, PlainFit& best);
  Task<> fit_free(double ridge, const Vector& prior, Vector& taps);

  /// H's first row, mirrored so that each row of H is a span of it.
  std::array<double, 2 * Echo::length - 1> band_{};
  Vector target_{};
};

}  // namespace echoform
