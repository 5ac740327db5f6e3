#pragma once

#include <memory>

#include "common/offline/deecho/echo_stretch.hpp"
#include "common/removers/deecho/path/path_fitter.hpp"

namespace echoform {

/// Takes out the one path that stands out most. An echo that it hears but cannot fit is listed as not removed.
class PathCleaner {
 public:
  PathCleaner(double rate, int max_samples);

  Cleaning clean(const EchoStretch& stretch, std::span<float> output);
  struct Heard {
    double delay_s;
    /// As in PathCandidate.
    float prominence;
  };
  /// What `clean` would try, at a fraction of its cost.
  std::optional<Heard> listen(const EchoStretch& stretch);
  /// After `clean`: whether copies that start, stop or jump could not do as well.
  bool is_beyond_copies();

 private:
  std::optional<PathCandidate> search(const EchoStretch& stretch);
  PathFitter::Verdict fit(PathCandidate candidate);
  void widen();
  void render(const EchoStretch& stretch, std::span<float> output);
  FoundEcho describe(const EchoStretch& stretch);

  Slicer slicer_{Slicer::Pace::offline};
  PathGrid grid_;
  PathFitter fitter_;
  PathInverse inverse_;
  /// The last that was fitted.
  std::unique_ptr<Path> path_ = std::make_unique<Path>();
};

}  // namespace echoform
