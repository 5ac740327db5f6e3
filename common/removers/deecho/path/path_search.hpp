#pragma once

#include <optional>

#include "common/removers/deecho/path/path_window.hpp"

namespace echoform {

struct PathCandidate {
  /// In narrow samples.
  int lag;
  /// In standard deviations of the lags around it.
  float prominence;
};

/// Finds echoes by the autocorrelation of the whitened sound. With every bin of every frame brought to one level,
/// only phases are left, and those agree with their own past at an echo's delay however the echo is coloured.
class PathSearch : public Sliced {
 public:
  PathSearch(Slicer& its_slicer, PathWindow& window);

  /// The lag that stands out most in these spectra of the window, from this frame on. Uses the window's `scratch`
  /// and convolver.
  Task<std::optional<PathCandidate>> find(const Rows<Complex>& spectra, int from_frame = 0);

 private:
  Task<> whiten(const Rows<Complex>& spectra);
  Task<PathCandidate> best_in(const Buffer& correlation);
  [[nodiscard]] float background_at(int cell) const noexcept;

  PathWindow& window_;
  /// Over a few seconds, in which a drifting echo holds nearly still, and over the whole window.
  Buffer of_piece_, of_all_;
  Buffer cell_powers_, scales_;
};

}  // namespace echoform
