#include "chain/offline.hpp"

#include <algorithm>
#include <vector>

namespace echoform::host {
namespace {

/// One block, both as files hold it and as plugins take it.
class OfflineBlock {
 public:
  explicit OfflineBlock(size_t channels) : interleaved_(channels * max_block), planar_(interleaved_.size()) {
    for (size_t channel = 0; channel < channels; ++channel) planes_.push_back(&planar_[channel * max_block]);
  }

  /// Returns how many of the `frames` the source had. The rest are silent.
  size_t read(const Source& source, size_t frames) {
    const size_t channels = planes_.size();
    const auto wanted = std::span(interleaved_).first(frames * channels);
    size_t filled = 0;
    while (source && !ended_ && filled < wanted.size()) {
      const size_t count = source(wanted.subspan(filled)).size();
      ended_ = count == 0;
      filled += count;
    }
    std::fill(interleaved_.begin() + static_cast<std::ptrdiff_t>(filled), interleaved_.end(), 0.0F);
    for (size_t channel = 0; channel < channels; ++channel) {
      for (size_t i = 0; i < max_block; ++i) planes_[channel][i] = interleaved_[i * channels + channel];
    }
    return filled / channels;
  }

  [[nodiscard]] Channels planes() const { return planes_; }

  std::span<const float> interleave() {
    const size_t channels = planes_.size();
    for (size_t channel = 0; channel < channels; ++channel) {
      for (size_t i = 0; i < max_block; ++i) interleaved_[i * channels + channel] = planes_[channel][i];
    }
    return interleaved_;
  }

 private:
  std::vector<float> interleaved_, planar_;
  std::vector<float*> planes_;
  bool ended_ = false;
};

}  // namespace

std::optional<std::string> run_offline(const Chain& chain, const OfflineRun& run) {
  OfflineBlock sound(run.format.channels);
  OfflineBlock reference(2);
  Context context;
  if (run.reference) context.reference = {reference.planes()[0], reference.planes()[1]};

  Trimmer trimmer(run.format, chain.latency(), run.tail, run.sink);
  int64_t input_frames = 0;
  for (int64_t frame = 0; !trimmer.done(); frame += max_block) {
    const size_t frames = sound.read(run.source, max_block);
    input_frames += static_cast<int64_t>(frames);
    if (frames < max_block) trimmer.end_input(input_frames);
    // The reference ends with the input, or a canceller would go on subtracting it from silence.
    if (run.reference) reference.read(run.reference, frames);
    if (run.start) context.position = run.start->after(frame, run.format.rate);
    chain.process(sound.planes(), max_block, context);
    trimmer.push(sound.interleave(), chain.longest_gap_s());
  }
  return trimmer.warning();
}

}  // namespace echoform::host
