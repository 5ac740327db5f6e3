#pragma once

#include "common/blocks/random.hpp"
#include "common/removers/cancel/suppression/background_noise.hpp"
#include "common/removers/cancel/suppression/residual_echo.hpp"

namespace echoform::cancel {

/// Turns down the bins in which the echo that is left outweighs the near voice, and fills in the steady noise that
/// went with it.
class Suppressor {
 public:
  /// `noise_loss` is the filter bank's.
  Suppressor(const Grid& grid, float noise_loss);
  void reset() noexcept;
  /// Clears the signal, and keeps what has been learnt.
  void rewind() noexcept;

  /// For a frame with no echo in it.
  void listen(const Buffer& heard) noexcept;
  /// The arguments are powers. A `strength` of 1 is usual, and 0 changes nothing.
  void update(const Buffer& error, const Buffer& echo, const Buffer& uncertainty, const Buffer& beyond,
              float strength) noexcept;
  /// `share` is this microphone's part of the noise.
  void apply(Frame& error, float share) const noexcept;

 private:
  Grid grid_;
  float noise_loss_;
  BackgroundNoise noise_;
  ResidualEcho residual_;
  Buffer voice_, gain_, fill_;
  /// Random phases, which are read from another start for each frame.
  Frame phases_;
  Random random_;
  int phase_start_ = 0;
  bool echo_heard_ = false;
};

}  // namespace echoform::cancel
