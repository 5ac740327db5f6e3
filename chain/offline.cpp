#include "chain/offline.hpp"

#include "cli/terminal.hpp"

namespace echoform::cli {

void run_offline(const host::Chain& chain, host::Format format, Tail tail, const Source& source, const Sink& sink) {
  const auto channels = static_cast<size_t>(format.channels);
  std::vector<float> interleaved(host::max_block * channels);
  std::vector<float> planar(interleaved.size());
  std::vector<float*> planes(channels);
  for (size_t channel = 0; channel < channels; ++channel) planes[channel] = &planar[channel * host::max_block];

  Trimmer trimmer(format, chain.latency(), tail, sink);
  int64_t input_frames = 0;
  bool ended = false;
  while (!trimmer.done()) {
    throw_if_stopped();
    size_t frames = ended ? 0 : source(interleaved).size() / channels;
    input_frames += static_cast<int64_t>(frames);
    if (frames == 0) {
      ended = true;
      trimmer.end_input(input_frames);
      std::fill(interleaved.begin(), interleaved.end(), 0.0F);
      frames = host::max_block;
    }
    for (size_t channel = 0; channel < channels; ++channel) {
      for (size_t i = 0; i < frames; ++i) planes[channel][i] = interleaved[i * channels + channel];
    }
    chain.process(planes, static_cast<int>(frames));
    for (size_t channel = 0; channel < channels; ++channel) {
      for (size_t i = 0; i < frames; ++i) interleaved[i * channels + channel] = planes[channel][i];
    }
    trimmer.push(std::span(interleaved).first(frames * channels), chain.longest_gap_s());
  }
}

}  // namespace echoform::cli
