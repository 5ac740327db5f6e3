// Prints the tables of docs/quality.md.
#include <fmt/format.h>

#include <algorithm>

#include "tests/quality/trials.hpp"
#include "tests/support/files.hpp"
#include "tests/support/judges.hpp"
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
  echoform::test::print_loops();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "evaluate: %s\n", error.what());
  return 1;
}
