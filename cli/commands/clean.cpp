#include "cli/clean/summary.hpp"
#include "cli/commands/commands.hpp"
#include "cli/report/reporter.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"
#include "common/effects/dereverb.hpp"
#include "media/output_format.hpp"
#include "media/writer.hpp"

namespace echoform::cli {
namespace {

CleanSettings settings_of(const CleanOptions& options) {
  return {.echoes = options.only != "reverb",
          .by_textbook = options.method == "textbook",
          .room = options.only != "echo",
          .amount = options.amount,
          .threads = available_cores()};
}

}  // namespace

float usual_amount() { return DeReverb::usual_amount; }

void clean(const CleanOptions& options) {
  media::container_for(options.output);
  media::refuse_same_file(options.input, options.output);
  media::AudioReader reader(options.input, terminal_caller());
  PageFile page(options.html, {options.input, options.output});
  media::AudioWriter writer(options.output, reader.description(), terminal_caller());
  Spool track(reader, Progress("reading").callback());
  std::vector<Analysis> before_and_after;
  if (page.wanted()) before_and_after.push_back(analyse_recording(options.input, track, true));

  const CleanSettings settings = settings_of(options);
  Progress progress;
  const Findings found =
      run_pipeline(track, settings, [&](std::string_view stage, double share) { progress.update(stage, share); });
  track.play([&](std::span<const float> samples) { writer.write(samples); }, Progress("writing").callback());

  if (page.wanted()) {
    before_and_after.push_back(analyse_recording(options.output, track, true, before_and_after.data()));
    for (Analysis& analysis : before_and_after) analysis.mended = true;
    page.write(before_and_after);
  }
  throw_if_stopped();
  writer.finish();
  const Extent extent{static_cast<double>(track.frames()) / track.rate(), track.channels()};
  std::fputs(as_lines(summary_of(found, settings, extent)).c_str(), options.output == "-" ? stderr : results());
}

}  // namespace echoform::cli
