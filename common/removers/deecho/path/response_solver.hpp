#pragma once

#include "common/removers/deecho/path/path_window.hpp"

namespace echoform {

/// Fits the thousands of taps of a smeared path by reweighted least squares, with conjugate gradients.
///
/// The response is also seen as a spectrogram of tiles. There the cost's curvature is nearly diagonal, which gives the
/// preconditioner; and there each tile is held to the power that the data bear out, which keeps noise from being
/// learned (MacKay, "Bayesian interpolation", 1992).
class ResponseSolver : public Sliced {
 public:
  ResponseSolver(Slicer& its_slicer, PathWindow& window);

  /// Makes a sharp path a smeared one that sounds the same, and is expected to have a room after its arrival.
  void smear(Path& path) const noexcept;
  /// Takes a few steps from the window's `residual`, and keeps that up to date. Returns the number of values in the
  /// response that the data determine: a fit saves about as many nats by chance.
  Task<double> improve(Path& path, bool learn_expected_power);

 private:
  [[nodiscard]] int band_start(int band) const noexcept;
  Task<> to_tiles(const float* taps);
  /// Adds the tiles, each bin times its `scales` and `scale`, to `taps`.
  Task<> add_from_tiles(const Rows<float>& scales, float scale, Buffer& taps);
  Task<> take_curvatures();
  Task<> learn_powers(Path& path);
  /// Sets `stiffness_` and `compliance_`, and returns what `improve` does.
  double set_prior(const Path& path) noexcept;
  Task<> take_gradient(const Path& path);
  Task<> step_along_direction(Path& path);

  PathWindow& window_;
  int hop_, taps_;
  Buffer padded_;
  Rows<Complex> tiles_;
  /// By tile and bin: the data's curvature, the prior's, and the inverse of their sum.
  Rows<float> curvatures_, stiffness_, compliance_;
  /// The gradient points downhill.
  Buffer gradient_, preconditioned_, last_preconditioned_, direction_;
};

}  // namespace echoform
