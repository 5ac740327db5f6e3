#pragma once

#include <vector>

#include "common/offline/deecho/echo_stretch.hpp"
#include "common/removers/deecho/doubling/doubling_fitter.hpp"

namespace echoform {

/// Comes before the other models, so the input before a stretch is already free of doubling.
class DoublingCleaner {
 public:
  DoublingCleaner(double rate, int max_samples);
  Cleaning clean(const EchoStretch& stretch, std::span<float> output);

 private:
  struct Part {
    int start, end;
    Doubling doubling;
  };

  /// Halves the range for as long as the doubling changes within it.
  std::vector<Part> fit_parts(const EchoStretch& stretch);

  Slicer slicer_{Slicer::Pace::offline};
  NarrowBand band_;
  DoublingFitter fitter_;
  Doubling last_;
};

}  // namespace echoform
