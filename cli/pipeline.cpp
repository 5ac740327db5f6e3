#include "cli/pipeline.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <sched.h>

#include <algorithm>
#include <thread>

#include "common/offline/channel_track.hpp"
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

ProgressCallback stage(const StageProgress& progress, std::string_view name) {
  return [&progress, name](double share) { progress(name, share); };
}

/// A reference that hears the recording's own talker is another microphone. As a loudspeaker, it would cancel that
/// voice.
void take_out_reference(Track& track, const CleanSettings& settings, const ProgressCallback& progress,
                        Findings& found) {
  const Track& reference = *settings.reference;
  if (!hears_own_voice(track, reference)) {
    found.reference = remove_reference(track, reference, settings.threads, progress);
    return;
  }
  Spool other(reference.rate(), reference.channels());
  copy_track(reference, other);
  found.bleed = separate_microphones(std::array<Track*, 2>{&track, &other}, settings.threads, progress).front();
}

void take_out_room(Track& track, const CleanSettings& settings, const StageProgress& progress, Findings& found) {
  // Echoes go before the room: they cancel exactly only while the sound is still a linear mix.
  if (settings.echoes && settings.by_textbook) {
    found.echoes = remove_echo_by_textbook(track, stage(progress, "echoes"));
  } else if (settings.echoes) {
    found.echoes = remove_echoes(track, stage(progress, "echoes"), settings.threads);
  }

  if (settings.room || settings.noise > 0) {
    const float amount = settings.room ? settings.amount : 0;
    found.room = remove_reverb(track, {.amount = amount, .noise = settings.noise, .threads = settings.threads},
                               stage(progress, "room"));
  }
}

}  // namespace

std::vector<FoundBleed> separate_microphones(std::span<Track* const> recordings, int threads,
                                             const ProgressCallback& progress) {
  int microphones = 0;
  for (const Track* recording : recordings) microphones += recording->channels();
  check_microphone_count(microphones);
  Spool scratch(recordings[0]->rate(), microphones);
  return remove_bleed(recordings, scratch, threads, progress);
}

void check_microphone_count(int microphones) {
  if (microphones >= 2 && microphones <= most_microphones) return;
  throw std::runtime_error(
      fmt::format("--bleed takes 2 to {} microphones, as the channels of a file or as files with --into; this is {}",
                  most_microphones, microphones));
}

Findings run_pipeline(Spool& track, const CleanSettings& settings, const StageProgress& progress) {
  Findings found;
  const std::optional<double> wanted_lufs = wanted_loudness(track, settings);
  if (settings.reference != nullptr) take_out_reference(track, settings, stage(progress, "reference"), found);

  if (settings.bleed) {
    const auto bleeds = separate_microphones(std::array<Track*, 1>{&track}, settings.threads, stage(progress, "bleed"));
    for (int channel = 0; channel < track.channels(); ++channel) {
      ChannelTrack microphone(track, channel);
      take_out_room(microphone, settings, progress, found.microphones.emplace_back(Findings{.bleed = bleeds[channel]}));
    }
  } else {
    take_out_room(track, settings, progress, found);
  }

  if (settings.loudness && wanted_lufs)
    found.loudness = bring_to(wanted_lufs.value_or(0), settings.loudness->ceiling_db, track, settings.threads,
                              stage(progress, "loudness"));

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
