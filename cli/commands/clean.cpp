#include <fmt/format.h>

#include <filesystem>

#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "cli/clean/batch.hpp"
#include "cli/clean/summary.hpp"
#include "cli/commands/commands.hpp"
#include "cli/terminal.hpp"
#include "common/removers/dereverb/usual_amount.hpp"

namespace echoform::cli {
namespace {

/// The meter hears nothing under -70, and no speech fits under the peaks' ceiling at much over -10.
constexpr double quietest_lufs = -60;
constexpr double loudest_lufs = -5;

void check_in_and_out(const std::vector<std::string>& files) {
  for (const std::string& file : files) {
    if (std::error_code unknown; file != "-" && std::filesystem::is_directory(file, unknown))
      throw host::UsageError(fmt::format("'{}' is a folder; use: echoform clean IN... --into FOLDER", file));
  }
  if (files.size() == 1) throw host::UsageError("OUT is required, or --into FOLDER; see 'echoform clean --help'");
  if (files.size() > 2) throw host::UsageError("clean takes one IN and one OUT; for several files, add --into FOLDER");
}

/// The amount is optional, so after a space it would be taken for a file, and might be written to.
void check_noise(const CleanOptions& options) {
  if (options.noise_amount() == 0) return;
  for (const std::string& file : options.files) {
    std::error_code unknown;
    if (file.find_first_not_of("0123456789.,%") == std::string::npos && !std::filesystem::exists(file, unknown))
      throw host::UsageError(fmt::format("the amount of --noise needs an equals sign: --noise={}", file));
  }
}

}  // namespace

float usual_amount() { return usual_room_amount; }

float CleanOptions::noise_amount() const {
  if (noise.empty()) return 0;
  const double value = host::parse_quantity(noise, "");
  if (!(value >= 0 && value <= 1))
    throw host::UsageError(fmt::format("--noise={} is out of range; give 0 to 1", noise));
  return static_cast<float>(value);
}

void CleanOptions::set_loudness(const std::string& text) {
  sets_loudness = true;
  std::string number = host::lower(text);
  if (number == "keep") return;
  if (number.ends_with("lufs") || number.ends_with("lkfs")) number.resize(number.size() - 4);
  while (number.ends_with(' ')) number.pop_back();
  const std::string hint = fmt::format("--loudness takes 'keep', or {} to {} LUFS, such as -16; not {}", quietest_lufs,
                                       loudest_lufs, host::shown(text));
  double lufs = 0;
  try {
    lufs = host::parse_quantity(number, "dB");
  } catch (const host::UsageError&) {
    throw host::UsageError(hint);
  }
  if (!(lufs >= quietest_lufs && lufs <= loudest_lufs)) throw host::UsageError(hint);
  loudness_lufs = lufs;
}

void clean(const CleanOptions& options) {
  check_noise(options);
  share_freed_memory();
  if (!options.into.empty()) return clean_batch(options);
  check_in_and_out(options.files);
  Progress progress;
  const auto show = [&](std::string_view stage, double share) { progress.update(stage, share); };
  const CleanJob job{options.files[0], options.files[1], available_cores(), terminal_caller(), show};
  const std::string summary = summary_of(clean_file(job, options));
  show_status("");
  std::fputs(summary.c_str(), job.output == "-" ? stderr : results());
}

}  // namespace echoform::cli
