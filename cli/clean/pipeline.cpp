#include "cli/clean/pipeline.hpp"

#include <sched.h>

#include <algorithm>
#include <thread>

#include "common/echo/textbook.hpp"

namespace echoform::cli {

Findings run_pipeline(Track& track, const CleanSettings& settings, const StageProgress& progress) {
  const auto stage = [&progress](std::string_view name) -> ProgressCallback {
    return [&progress, name](double share) { progress(name, share); };
  };
  Findings found;

  if (settings.reference != nullptr) {
    found.reference = remove_reference(track, *settings.reference, settings.threads, stage("reference"));
  }

  // Echoes go before the room: they cancel exactly only while the sound is still a linear mix.
  if (settings.echoes && settings.by_textbook) {
    found.echoes = remove_echo_by_textbook(track, stage("echoes"));
  } else if (settings.echoes) {
    found.echoes = remove_echoes(track, stage("echoes"));
  }

  if (settings.room)
    found.room = remove_reverb(track, {.amount = settings.amount, .threads = settings.threads}, stage("room"));

  return found;
}

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U));
}

}  // namespace echoform::cli
