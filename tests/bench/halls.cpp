#include "tests/bench/halls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "tests/bench/subject.hpp"
#include "tests/support/files.hpp"
#include "tests/support/reverbs.hpp"

namespace echoform::bench {
namespace {

using test::ReverbSound;

void print_sound(const std::string& name, const ReverbSound& sound) {
  fmt::print("| {} | {:.2f} | {:.0f} | {:.0f} | {:.1f} | {:.3f} | {:.2f} | {:.1f} |\n", name, sound.decay_s,
             sound.dense_from_ms, sound.sparse_until_ms, sound.tallest_mode_db, sound.correlation, sound.mono_loss_db,
             sound.worst_mono_loss_db);
}

/// The mean over several impulses, since a modulated reverb answers each a little differently.
ReverbSound sound_of(const std::string& uri, const test::Values& values) {
  constexpr int impulses = 4;
  test::Rig rig(test::built_library().find(uri, 2, rate), rate, values);
  rig.run(test::Signal(rate / 2));
  ReverbSound mean{};
  for (int k = 0; k < impulses; ++k) {
    const auto frames = static_cast<size_t>(1.5 * values.at("decay") * rate);
    const ReverbSound sound = test::measure_reverb(rig.run_all({test::impulse(frames)}), rate);
    for (double ReverbSound::*figure :
         {&ReverbSound::decay_s, &ReverbSound::dense_from_ms, &ReverbSound::sparse_until_ms,
          &ReverbSound::tallest_mode_db, &ReverbSound::correlation, &ReverbSound::mono_loss_db,
          &ReverbSound::worst_mono_loss_db})
      mean.*figure += sound.*figure / impulses;
  }
  return mean;
}

/// Each figure's median.
void print_rooms(const std::filesystem::path& folder) {
  std::vector<ReverbSound> rooms;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const test::Audio room = test::read_audio(entry.path());
    if (room.channels.size() == 2 && room.channels[0] != room.channels[1])
      rooms.push_back(test::measure_reverb(room.channels, room.rate));
  }
  if (rooms.empty()) return;
  const auto median = [&](double ReverbSound::*figure) {
    std::sort(rooms.begin(), rooms.end(), [=](const auto& a, const auto& b) { return a.*figure < b.*figure; });
    return (rooms[(rooms.size() - 1) / 2].*figure + rooms[rooms.size() / 2].*figure) / 2;
  };
  print_sound(
      fmt::format("median of {} measured rooms", rooms.size()),
      {median(&ReverbSound::decay_s), median(&ReverbSound::dense_from_ms), median(&ReverbSound::sparse_until_ms),
       median(&ReverbSound::tallest_mode_db), median(&ReverbSound::correlation), median(&ReverbSound::mono_loss_db),
       median(&ReverbSound::worst_mono_loss_db)});
}

}  // namespace

void halls() {
  fmt::print(
      "| reverb | RT60, s | dense from, ms | sparse until, ms | tallest mode, dB | correlation | loss in mono, dB | "
      "in the worst octave |\n|---|---|---|---|---|---|---|---|\n");
  for (const float decay : {0.6F, 1.3F, 2.5F, 6.0F}) {
    print_sound(fmt::format("`hall-stereo`, {} s", decay),
                sound_of("urn:echoform:hall-stereo", {{"decay", decay}, {"dry", -60}}));
    print_sound(fmt::format("Dragonfly Hall, {} s", decay),
                sound_of(dragonfly_hall, {{"decay", decay}, {"dry_level", 0}}));
  }
  if (const char* folder = std::getenv("ECHOFORM_ROOMS")) print_rooms(folder);
}

}  // namespace echoform::bench
