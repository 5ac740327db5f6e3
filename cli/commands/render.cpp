#include <cmath>

#include "chain/offline.hpp"
#include "cli/commands/commands.hpp"
#include "cli/terminal.hpp"
#include "common/blocks/block.hpp"
#include "media/output_format.hpp"
#include "media/reader.hpp"
#include "media/writer.hpp"

namespace echoform::cli {

void render(const RenderOptions& options) {
  results();
  const auto effects = options.chain.parse(true);
  media::container_for(options.output);
  media::refuse_same_file(options.input, options.output);
  host::Library library;
  media::AudioReader reader(options.input, terminal_caller());
  const host::Format format{static_cast<double>(reader.description().rate), reader.description().channels};
  const host::Chain chain(library, effects, format);
  for (const auto& warning : chain.warnings) warn(warning);
  for (const auto& stage : chain.stages) {
    for (const auto& file : stage->spec().files) media::refuse_same_file(file.second, options.output);
  }
  media::AudioWriter writer(options.output, reader.description(), terminal_caller());

  Progress progress("rendering");
  const Source source = [&](std::span<float> samples) {
    progress.update(reader.progress());
    return reader.read(samples);
  };
  const Sink to_file = [&](std::span<const float> samples) { writer.write(samples); };
  if (options.normalize) {
    Spool spool(format.rate, format.channels);
    float peak = 0;
    run_offline(chain, format, {.keep = !options.no_tail}, source, [&](std::span<const float> samples) {
      for (const float sample : samples) peak = std::max(peak, std::abs(sanitised(sample)));
      spool.append(samples);
    });
    spool.play(to_file, Progress("writing").callback(), peak > 1e-30F ? db_to_gain(-1) / peak : 1);
  } else {
    run_offline(chain, format, {.keep = !options.no_tail}, source, to_file);
  }
  throw_if_stopped();
  writer.finish();
}

}  // namespace echoform::cli
