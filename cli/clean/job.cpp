#include "cli/clean/job.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <memory>

#include "chain/text/usage_error.hpp"
#include "cli/reference_file.hpp"
#include "cli/report/reporter.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"
#include "media/output_format.hpp"
#include "media/writer.hpp"

namespace echoform::cli {
namespace {

/// The promise is -1 dBTP. Meters differ by a little, and a lossy codec raises peaks by more.
constexpr double lossless_ceiling_db = -1.25;
constexpr double lossy_ceiling_db = -2;
constexpr double promised_loudness_lu = 0.5;

/// Null without `--reference`.
std::unique_ptr<Spool> spooled_reference(const CleanOptions& options, const CleanJob& job, double rate) {
  if (options.reference.empty()) return nullptr;
  ReferenceFile file(options.reference, rate);
  auto spool = std::make_unique<Spool>(rate, 2);
  std::vector<float> piece(1U << 16U);
  for (auto samples = file.read(piece); !samples.empty(); samples = file.read(piece)) {
    spool->append(samples);
    job.progress("reading the reference", file.progress());
  }
  return spool;
}

void check_clean_reference(const CleanOptions& options, const CleanJob& job) {
  if (options.reference.empty()) return;
  if (options.only == "reverb")
    throw host::UsageError("--only reverb leaves the echo of --reference in; give just one of them");
  check_reference_name(options.reference, job.input, job.output);
  std::error_code missing;
  if (std::filesystem::equivalent(options.reference, job.input, missing))
    throw host::UsageError("--reference names the recording itself; give the file that the loudspeakers played");
}

CleanSettings settings_for(const CleanOptions& options, const CleanJob& job, const Track* reference,
                           const media::AudioWriter& writer) {
  CleanSettings settings{.reference = reference,
                         .bleed = options.bleed && options.into.empty(),
                         .echoes = reference != nullptr ? options.only.empty() : options.only != "reverb",
                         .by_textbook = options.method == "textbook",
                         .room = options.only != "echo",
                         .amount = options.amount,
                         .noise = options.noise_amount(),
                         .threads = job.threads};
  if (options.sets_loudness)
    settings.loudness = LoudnessGoal{options.loudness_lufs, writer.lossy() ? lossy_ceiling_db : lossless_ceiling_db};
  return settings;
}

void warn_of_missed_loudness(const CleanJob& job, const Findings& found) {
  if (!found.loudness || std::abs(found.loudness->reached_lufs - found.loudness->wanted_lufs) <= promised_loudness_lu)
    return;
  job.caller.warn(fmt::format("'{}' reaches only {:.1f} LUFS, since more would crush its peaks; ask for less",
                              job.output, found.loudness->reached_lufs));
}

}  // namespace

std::vector<CleanedTrack> clean_file(const CleanJob& job, const CleanOptions& options) {
  media::container_for(job.output);
  media::refuse_same_file(job.input, job.output);
  check_clean_reference(options, job);
  media::AudioReader reader(job.input, job.caller);
  if (options.bleed && options.into.empty()) check_microphone_count(reader.description().channels);
  PageFile page(options.html, {job.input, job.output, options.reference});
  using Appear = media::AudioWriter::Appear;
  media::AudioWriter writer(job.output, reader.description(), job.caller,
                            options.force ? Appear::by_force : Appear::when_complete);

  std::vector<CleanedTrack> tracks;
  std::vector<Analysis> before_and_after;
  bool changed = false;
  do {
    const auto reference = spooled_reference(options, job, reader.description().rate);
    Spool track(reader, [&](double share) { job.progress("reading", share); });
    const bool on_page = page.wanted() && tracks.empty();
    CleanSettings settings = settings_for(options, job, reference.get(), writer);
    if (on_page) before_and_after.push_back(analyse_before_cleaning(job.input, track, settings));

    const bool is_separated = job.separated != nullptr && tracks.empty();
    if (is_separated && job.separated->found.talkers > 0) copy_track(*job.separated->sound, track);
    Findings found = run_pipeline(track, settings, job.progress);
    if (is_separated) found.bleed = job.separated->found;
    changed = changed || track.changed();
    track.play([&](std::span<const float> samples) { writer.write(samples); },
               [&](double share) { job.progress("writing", share); });

    if (on_page) before_and_after.push_back(analyse_after_cleaning(job.output, track, found, before_and_after[0]));
    warn_of_missed_loudness(job, found);
    settings.reference = nullptr;
    tracks.push_back({settings, found, {static_cast<double>(track.frames()) / track.rate(), track.channels()}});
  } while (writer.next_track(reader));

  for (Analysis& analysis : before_and_after) analysis.mended = true;
  page.write(before_and_after);
  throw_if_stopped();
  if (changed) {
    writer.finish();
  } else {
    writer.finish_unchanged(reader);
  }
  return tracks;
}

}  // namespace echoform::cli
