// Prints the tables of docs/quality.md.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "tests/quality/trials.hpp"
#include "tests/support/files.hpp"
#include "tests/support/judges.hpp"
#include "tests/support/loudspeakers.hpp"
#include "tests/support/random_echoes.hpp"
#include "tests/support/recordings.hpp"
#include "tests/support/stage.hpp"

namespace echoform::test {
namespace {

constexpr unsigned recordings = 7;

/// The median, and the worst in brackets.
std::string spread(std::vector<double> values, int decimals) {
  std::ranges::sort(values);
  return fmt::format("{:.{}f} ({:.{}f})", values[values.size() / 2], decimals, values[0], decimals);
}

std::string spread(const std::vector<Marks>& marks, double Marks::*figure, int decimals) {
  constexpr double deepest_db = 60;
  std::vector<double> values(marks.size());
  std::ranges::transform(marks, values.begin(), [&](const Marks& it) { return std::min(it.*figure, deepest_db); });
  return spread(values, decimals);
}

void print_removers() {
  fmt::print("| scene | treatment | SI-SDR, dB | ESTOI | loss, dB |\n|---|---|---|---|---|\n");
  for (const Trial& trial : trials()) {
    std::vector<Recording> scenes;
    for (unsigned number = 0; number < recordings; ++number) scenes.push_back(trial.record(number));
    const auto print_row = [&](const std::string& scene, const std::string& words) {
      std::vector<Marks> marks;
      marks.reserve(scenes.size());
      for (const Recording& it : scenes)
        marks.push_back(marks_of(it, words.empty() ? it.heard[0] : treated(it, words)));
      fmt::print("| {} | {} | {} | {} | {} |\n", scene, words.empty() ? "none" : "`" + words + "`",
                 spread(marks, &Marks::si_sdr_db, 1), spread(marks, &Marks::estoi, 2),
                 words.empty() ? "" : spread(marks, &Marks::loss_db, 0));
    };
    print_row(trial.scene, "");
    if (!trial.live.empty()) print_row("", trial.live);
    print_row("", trial.clean);
  }
}

/// The lowest gain in the best nine tenths shows how bad the worst tenth is.
void print_random_echoes() {
  constexpr unsigned scenes = 40;
  constexpr double length_s = 16, learning_s = 6;
  fmt::print("\n| {} random echoes | median gain, dB (worst) | nine in ten reach |\n|---|---|---|\n", scenes);
  std::map<std::string, std::vector<double>> gains;
  for (unsigned seed = 1000; seed < 1000 + scenes; ++seed) {
    const Signal voice = speech(trial_rate, length_s, seed % 8);
    const auto [heard, wanted] =
        recorded(random_echo_scene(seed), voice, real_music(seed, trial_rate, length_s), trial_rate);
    for (const auto& [words, from_s] : {std::pair{"clean --only echo", 0.0}, {"render deecho", learning_s}}) {
      const Signal left = mixed(treated({{heard}, wanted}, words), wanted, -1);
      gains[words].push_back(loss_db(mixed(heard, wanted, -1), left, trial_rate, from_s, length_s));
    }
  }
  for (auto& [words, values] : gains) {
    std::ranges::sort(values);
    fmt::print("| `{}` | {} | {:.0f} |\n", words, spread(values, 0), values[scenes / 10]);
  }
}

void print_loops() {
  constexpr int rate = 16000;
  constexpr size_t settled = size_t{8} * rate;
  fmt::print("\n| past the point of howling | ESTOI of a voice | of music |\n|---|---|---|\n");
  for (const double gain_db : {6, 12, 18}) {
    fmt::print("| {} dB |", gain_db);
    for (const auto source_of : {real_voice, real_music}) {
      std::vector<double> marks;
      for (unsigned number = 0; number < recordings; ++number) {
        Rig rig("dehowl", rate);
        const Signal source = scaled(source_of(number, rate, 16), 0.15);
        const Signal output =
            Stage(rig, stage_path(number, rate)).perform(mixed(source, noise(source.size(), number, 5e-5F)), gain_db);
        marks.push_back(estoi(part(source, settled), part(output, settled), rate));
      }
      fmt::print(" {} |", spread(marks, 2));
    }
    fmt::print("\n");
  }
}

}  // namespace
}  // namespace echoform::test

int main() try {
  const echoform::test::InScratchFolder scratch;
  echoform::test::print_removers();
  echoform::test::print_random_echoes();
  echoform::test::print_loops();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "evaluate: %s\n", error.what());
  return 1;
}
