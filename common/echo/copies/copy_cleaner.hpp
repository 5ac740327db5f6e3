#pragma once

#include "common/echo/copies/copy_segmenter.hpp"
#include "common/echo/echo_model.hpp"

namespace echoform {

class CopyCleaner final : public StretchCleaner {
 public:
  CopyCleaner(double rate, int max_samples, bool watch_for_louder_copy);
  Cleaning clean(const Stretch& stretch, std::span<float> output) override;
  /// Nothing if the copies change within the stretch. Placing such changes takes most of the time.
  std::optional<Cleaning> clean_if_steady(const Stretch& stretch, std::span<float> output);

 private:
  std::optional<Cleaning> clean(const Stretch& stretch, std::span<float> output, bool may_cut);
  CopySegmenter segmenter_;
  /// The copies at the end of the last stretch, and the level at which echoes were last heard.
  CopySet expected_;
  float level_ = 0;
};

}  // namespace echoform
