#pragma once

#include <vector>

#include "common/echo/doubling/doubling_fitter.hpp"
#include "common/echo/echo_model.hpp"

namespace echoform {

/// Comes before the other models, so the input before a stretch is already free of doubling.
class DoublingCleaner final : public StretchCleaner {
 public:
  DoublingCleaner(double rate, int max_samples);
  Cleaning clean(const Stretch& stretch, std::span<float> output) override;

 private:
  struct Part {
    int start, end;
    Doubling doubling;
  };

  /// Halves the range for as long as the doubling changes within it.
  std::vector<Part> fit_parts(const Stretch& stretch);

  Slicer slicer_{Slicer::Pace::offline};
  NarrowBand band_;
  DoublingFitter fitter_;
  Doubling last_;
};

}  // namespace echoform
