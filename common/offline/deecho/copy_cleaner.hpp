#pragma once

#include "common/offline/deecho/copy_segmenter.hpp"
#include "common/offline/deecho/echo_stretch.hpp"

namespace echoform {

class CopyCleaner {
 public:
  CopyCleaner(double rate, int max_samples);
  void watch_for_louder_copy() { segmenter_.watch_for_louder_copy(); }
  Cleaning clean(const EchoStretch& stretch, std::span<float> output);
  /// Nothing if the copies change within the stretch. Placing such changes takes most of the time.
  std::optional<Cleaning> clean_if_steady(const EchoStretch& stretch, std::span<float> output);

 private:
  std::optional<Cleaning> clean(const EchoStretch& stretch, std::span<float> output, bool may_cut);
  CopySegmenter segmenter_;
  /// The copies at the end of the last stretch, and the level at which echoes were last heard.
  CopySet expected_;
  float level_ = 0;
};

}  // namespace echoform
