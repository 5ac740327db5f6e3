#include <filesystem>
#include <memory>

#include "chain/text/usage_error.hpp"
#include "cli/clean/summary.hpp"
#include "cli/commands/commands.hpp"
#include "cli/reference_file.hpp"
#include "cli/report/reporter.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"
#include "common/effects/dereverb.hpp"
#include "media/output_format.hpp"
#include "media/writer.hpp"

namespace echoform::cli {
namespace {

/// Null without `--reference`.
std::unique_ptr<Spool> spooled_reference(const CleanOptions& options, double rate) {
  if (options.reference.empty()) return nullptr;
  ReferenceFile file(options.reference, rate);
  auto spool = std::make_unique<Spool>(rate, 2);
  Progress progress("reading the reference");
  std::vector<float> piece(1U << 16U);
  for (auto samples = file.read(piece); !samples.empty(); samples = file.read(piece)) {
    spool->append(samples);
    progress.update(file.progress());
  }
  return spool;
}

void check_clean_reference(const CleanOptions& options) {
  if (options.reference.empty()) return;
  if (options.only == "reverb")
    throw host::UsageError("--only reverb leaves the echo of --reference in; give just one of them");
  check_reference_name(options.reference, options.input, options.output);
  std::error_code missing;
  if (std::filesystem::equivalent(options.reference, options.input, missing))
    throw host::UsageError("--reference names the recording itself; give the file that the loudspeakers played");
}

CleanSettings settings_of(const CleanOptions& options, const Track* reference) {
  return {.reference = reference,
          .echoes = reference != nullptr ? options.only.empty() : options.only != "reverb",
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
  check_clean_reference(options);
  media::AudioReader reader(options.input, terminal_caller());
  PageFile page(options.html, {options.input, options.output, options.reference});
  media::AudioWriter writer(options.output, reader.description(), terminal_caller());
  const auto reference = spooled_reference(options, reader.description().rate);
  Spool track(reader, Progress("reading").callback());
  std::vector<Analysis> before_and_after;
  if (page.wanted()) before_and_after.push_back(analyse_recording(options.input, track, true));

  const CleanSettings settings = settings_of(options, reference.get());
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
