#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "chain/offline.hpp"
#include "cli/commands/commands.hpp"
#include "cli/reference_file.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"
#include "common/blocks/block.hpp"
#include "media/converting_reader.hpp"
#include "media/output_format.hpp"
#include "media/reader.hpp"
#include "media/writer.hpp"

namespace echoform::cli {
namespace {

void check_render_names(const RenderOptions& options) {
  media::container_for(options.output);
  media::refuse_same_file(options.input, options.output);
  check_reference_name(options.reference, options.input, options.output);
}

media::Description rendered_description(media::Description input, bool stereo) {
  input.least_channels = stereo ? 2 : 1;
  if (input.channels < input.least_channels) input.channel_map.clear();
  input.channels = std::max(input.channels, input.least_channels);
  return input;
}

void run_to(const host::Sink& sink, const host::Chain& chain, host::OfflineRun run) {
  run.sink = [&](std::span<const float> samples) {
    throw_if_stopped();
    sink(samples);
  };
  if (const auto warning = run_offline(chain, run)) warn(*warning);
}

void run_normalized_to(const host::Sink& sink, const host::Chain& chain, const host::OfflineRun& run) {
  Spool spool(run.format.rate, run.format.channels);
  float peak = 0;
  const auto keep = [&](std::span<const float> samples) {
    for (const float sample : samples) peak = std::max(peak, std::abs(sanitised(sample)));
    spool.append(samples);
  };
  run_to(keep, chain, run);
  spool.play(sink, Progress("writing").callback(), peak > 1e-30F ? db_to_gain(-1) / peak : 1);
}

/// Each sound track gets a chain of its own. The writer is opened with the first, once that has loaded.
void render_track(const RenderOptions& options, const std::vector<host::EffectWords>& effects, host::Library& library,
                  media::AudioReader& reader, std::unique_ptr<media::AudioWriter>& writer) {
  const media::Description description = rendered_description(reader.description(), options.stereo);
  const host::Format format{static_cast<double>(description.rate), description.channels};
  media::ConvertingReader input(reader, format.rate, format.channels);
  std::optional<ReferenceFile> reference;
  if (!options.reference.empty()) reference.emplace(options.reference, format.rate);

  host::OfflineRun run{.format = format, .tail = {.keep = !options.no_tail}};
  if (reference) run.reference = [&](std::span<float> samples) { return reference->read(samples); };
  if (options.tempo_bpm) run.start = host::Position{.rolling = true, .beats_per_minute = *options.tempo_bpm};
  const host::Chain chain(library, effects, format, {.position = run.start});
  for (const auto& warning : chain.warnings) warn(warning);
  if (const auto warning = chain.reference_warning(reference.has_value())) warn(*warning);
  for (const auto& stage : chain.stages) {
    for (const auto& file : stage->spec().files) media::refuse_same_file(file.second, options.output);
  }
  using Appear = media::AudioWriter::Appear;
  const Appear appear = options.force ? Appear::by_force : Appear::when_complete;
  if (!writer) writer = std::make_unique<media::AudioWriter>(options.output, description, terminal_caller(), appear);

  Progress progress("rendering");
  run.source = [&](std::span<float> samples) {
    progress.update(reader.progress());
    return input.read(samples);
  };
  const host::Sink to_file = [&](std::span<const float> samples) { writer->write(samples); };
  if (options.normalize) {
    run_normalized_to(to_file, chain, run);
  } else {
    run_to(to_file, chain, run);
  }
}

}  // namespace

void render(const RenderOptions& options) {
  results();
  const auto effects = options.chain.parse(true);
  check_render_names(options);
  host::Library library;
  media::AudioReader reader(options.input, terminal_caller());
  std::unique_ptr<media::AudioWriter> writer;
  do {
    render_track(options, effects, library, reader, writer);
  } while (writer->next_track(reader));
  throw_if_stopped();
  writer->finish();
}

}  // namespace echoform::cli
