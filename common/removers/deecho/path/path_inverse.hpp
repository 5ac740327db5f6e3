#pragma once

#include "common/blocks/convolution/partitions.hpp"
#include "common/removers/deecho/path/path.hpp"
#include "common/removers/deecho/referee.hpp"

namespace echoform {

/// Takes a path's echo out of a stream. The echo comes from the past, so each block of it is predicted before it is
/// due, and there is no latency.
class PathInverse : public Sliced {
 public:
  /// `rate` is the grid's full rate or its narrow one. `memory` is how much source it keeps beyond its own needs.
  PathInverse(Slicer& its_slicer, const PathGrid& grid, double rate, int memory);

  /// Clears the signal and the path.
  void reset() noexcept;
  Task<> load(const Path& path);
  /// Starts at this time, with the `reach` samples before it in `source`.
  Task<> start(double time_s);

  /// Subtracts the echo wherever that has lately helped.
  void run(const float* in, float* out, int frames) noexcept;
  /// Subtracts a share of the echo, which moves from `first` to `last`, from up to `frames_predicted` frames.
  void subtract(const float* in, float first, float last, float* out, int frames) noexcept;

  /// Predicts a block, if the last is used up.
  int frames_predicted() noexcept;
  /// The predicted frames of the delayed source, and of its echo.
  [[nodiscard]] const float* reference() const noexcept { return &reference_[block_ + phase_]; }
  [[nodiscard]] const float* echo() const noexcept { return &echo_[block_ + phase_]; }

  [[nodiscard]] DelayLine& source() noexcept { return source_; }
  [[nodiscard]] PathOutline& outline() noexcept { return outline_; }
  [[nodiscard]] const PathOutline& outline() const noexcept { return outline_; }
  [[nodiscard]] bool present() const noexcept { return !outline_.empty() && referee_.second_leads(); }
  [[nodiscard]] int reach() const noexcept { return reach_; }
  /// The Slicer's costs of one frame: of `subtract`, and of `run`.
  [[nodiscard]] double prediction_cost() const noexcept;
  [[nodiscard]] double cost() const noexcept { return outline_.empty() ? 0 : prediction_cost() + Referee::cost; }

 private:
  void load_partition(const Path& path, int partition) noexcept;
  void read_reference(int age) noexcept;
  void store_reference() noexcept;
  void feed_back(const float* in, const float* out, int frames) noexcept;

  PathGrid grid_;
  double rate_;
  /// Samples here for one of the response.
  int stretch_;
  int block_, partitions_;
  /// Those that the narrow band reaches.
  int bins_;
  int reach_;
  RealFft fft_;
  Buffer low_pass_, spread_taps_;
  /// Interpolation filters for a row of fractions of a sample.
  Buffer kernels_;
  Partitions response_, references_;
  Spectrum spectrum_;
  /// Two blocks each, of which the second is the present one.
  Buffer reference_, echo_;
  DelayLine source_;
  Referee referee_;
  PathOutline outline_;
  /// Of the next block to be read from the source.
  double time_s_ = 0;
  int phase_ = 0;
  int newest_ = 0;
};

}  // namespace echoform
