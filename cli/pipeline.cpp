#include "cli/pipeline.hpp"

#include <malloc.h>
#include <sched.h>

#include <algorithm>
#include <thread>

#include "common/offline/deecho/textbook.hpp"

namespace echoform::cli {
namespace {

/// Nothing if the loudness is to be left, or if the input's is wanted and cannot be measured.
std::optional<double> wanted_loudness(const Spool& track, const CleanSettings& settings) {
  if (!settings.loudness) return std::nullopt;
  if (settings.loudness->lufs) return settings.loudness->lufs;
  return measure_loudness(track, track.speakers(), settings.threads);
}

std::optional<LoudnessChange> bring_to(double lufs, double ceiling_db, Spool& track, int threads,
                                       const ProgressCallback& progress) {
  Spool result(track.rate(), track.channels());
  const auto change = set_loudness(track, result, track.speakers(), lufs, ceiling_db, threads, progress);
  if (change) track.swap_samples(result);
  return change;
}

}  // namespace

Findings run_pipeline(Spool& track, const CleanSettings& settings, const StageProgress& progress) {
  const auto start_stage = [&progress](std::string_view name) -> ProgressCallback {
    return [&progress, name](double share) { progress(name, share); };
  };
  Findings found;
  const std::optional<double> wanted_lufs = wanted_loudness(track, settings);

  if (settings.reference != nullptr) {
    found.reference = remove_reference(track, *settings.reference, settings.threads, start_stage("reference"));
  }

  // Echoes go before the room: they cancel exactly only while the sound is still a linear mix.
  if (settings.echoes && settings.by_textbook) {
    found.echoes = remove_echo_by_textbook(track, start_stage("echoes"));
  } else if (settings.echoes) {
    found.echoes = remove_echoes(track, start_stage("echoes"), settings.threads);
  }

  if (settings.room || settings.noise > 0) {
    const float amount = settings.room ? settings.amount : 0;
    found.room = remove_reverb(track, {.amount = amount, .noise = settings.noise, .threads = settings.threads},
                               start_stage("room"));
  }

  if (settings.loudness && wanted_lufs)
    found.loudness = bring_to(wanted_lufs.value_or(0), settings.loudness->ceiling_db, track, settings.threads,
                              start_stage("loudness"));

  return found;
}

void share_freed_memory() {
#ifdef __GLIBC__
  // With an arena for each thread, or large buffers among small ones, one stage's memory would add to the next one's.
  constexpr int large_bytes = 1 << 20;
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, large_bytes);
#endif
}

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U));
}

}  // namespace echoform::cli
