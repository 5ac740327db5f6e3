#pragma once

#include "common/removers/deecho/evidence.hpp"
#include "common/removers/deecho/path/frames.hpp"
#include "common/removers/deecho/path/path_inverse.hpp"
#include "common/spectral/log_cost.hpp"

namespace echoform {

/// Some seconds of one channel in the narrow band, and what a path's inverse makes of them. Costs are log-spectral.
class PathWindow : public Sliced {
 public:
  PathWindow(Slicer& its_slicer, const PathGrid& its_grid, int max_samples);

  /// Fill the start of `input`, then `prepare`. The echo is then taken to be present throughout.
  Task<> prepare(int samples, double start_s);
  /// Runs the inverse, and fills `reference`, `output` and, with the spectra of the whole echo, `residual`.
  Task<> cancel(const Path& path);
  /// After `cancel`: decides for each frame whether the echo is present.
  Task<> find_presence();
  /// After `cancel`: makes `residual` the input less the echo where it is present.
  Task<> subtract();
  /// Sets `weights` to the slope of the cost with respect to each bin's power in `residual`.
  Task<> weigh();
  /// After `cancel`: puts the echo of the echo into `scratch`.
  Task<> take_second_repeat(const Path& path);
  /// After `cancel`: what the path would save with time reversed, where that helps. Uses `scratch` and `change`.
  Task<double> mirrored_saving(const Path& path);
  /// The part of the `evidence` that comes from frames in which no note is held.
  Task<double> saving_outside_notes();
  /// Fills `change` with the spectra of `scratch`, where the echo is present.
  Task<> analyse_change();

  /// What the path saved at the last `find_presence`, where it is present.
  [[nodiscard]] Evidence evidence(FrameRange range) const noexcept;
  /// What it would have cost where it is absent.
  [[nodiscard]] double harm_avoided() const noexcept;
  /// The longest run of frames in which the echo is present, and how often it comes or goes.
  [[nodiscard]] int longest_presence() const noexcept;
  [[nodiscard]] int switches() const noexcept;
  /// Between the frames' centres it moves in straight lines.
  [[nodiscard]] float presence_at(double narrow_sample) const noexcept;

  [[nodiscard]] int samples() const noexcept { return samples_; }
  [[nodiscard]] int frames() const noexcept { return frames_; }
  [[nodiscard]] FrameRange whole() const noexcept { return {0, frames_}; }
  [[nodiscard]] double time_of(double frame) const noexcept { return start_s_ + (frame + 1) * grid.hop / grid.rate; }
  /// The power under which a bin counts as empty.
  [[nodiscard]] const float* floors() const noexcept { return floors_.data(); }

  const PathGrid grid;
  HopTransform transform;
  BlockConvolver convolver;
  /// `reference` is the delayed source.
  Buffer input, reference, output, scratch;
  Rows<Complex> spectra, residual, change;
  Rows<float> weights, scratch_rows;
  /// By frame, from 0 to 1.
  Buffer presence;

 private:
  Task<> analyse(const Buffer& signal, Rows<Complex>& rows);
  /// Puts the last `cancel`'s echo of any signal, with no feedback, in that signal's place.
  Task<> echo_in_place(float* signal, const PathOutline& outline, double start_s);
  void smooth_presence() noexcept;
  [[nodiscard]] float cost_ratio(int frame, const Complex* echo) noexcept;
  [[nodiscard]] bool holds_a_note(int frame) noexcept;

  int samples_ = 0, frames_ = 0;
  double start_s_ = 0;
  /// A frame with less power holds only noise.
  float noise_power_ = 0;
  PathInverse inverse_;
  Buffer floors_, savings_, beliefs_;
  ThreeBinMean three_bins_;
  Buffer row_, other_row_;
};

}  // namespace echoform
