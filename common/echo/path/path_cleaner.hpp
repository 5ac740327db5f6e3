#pragma once

#include <memory>

#include "common/echo/echo_model.hpp"
#include "common/echo/path/path_fitter.hpp"

namespace echoform {

/// Takes out the one path that stands out most. An echo that it hears but cannot fit is listed as not removed.
class PathCleaner final : public StretchCleaner {
 public:
  PathCleaner(double rate, int max_samples);

  Cleaning clean(const Stretch& stretch, std::span<float> output) override;
  struct Heard {
    double delay_s;
    /// As in PathCandidate.
    float prominence;
  };
  /// What `clean` would try, at a fraction of its cost.
  std::optional<Heard> listen(const Stretch& stretch);
  /// After `clean`: whether copies that start, stop or jump could not do as well.
  bool is_beyond_copies();

 private:
  std::optional<PathCandidate> search(const Stretch& stretch);
  PathFitter::Verdict fit(PathCandidate candidate);
  void render(const Stretch& stretch, std::span<float> output);
  FoundEcho describe(const Stretch& stretch);

  Slicer slicer_{Slicer::Pace::offline};
  PathGrid grid_;
  PathFitter fitter_;
  PathInverse inverse_;
  /// The last that was fitted.
  std::unique_ptr<Path> path_ = std::make_unique<Path>();
};

}  // namespace echoform
