// The syntax of a chain. What the names mean is decided in chain/effect_spec.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace echoform::host {

inline constexpr size_t max_chain_effects = 32;
inline constexpr size_t max_chain_file_bytes = 1U << 20U;

struct Setting {
  std::string key;
  std::string value;
  /// Where it was written, as the start of a message: "FILE, line 3: ", or empty for the command line.
  std::string where;
};

struct EffectWords {
  std::string name;
  std::vector<Setting> settings;
  std::string where;
  /// What relative paths start from.
  std::filesystem::path folder;
};

/// Joins `delay = 250 ms` into `delay=250ms`.
std::vector<std::string> join_settings(const std::vector<std::string>& words);

/// These throw UsageError for wrong words.
std::vector<EffectWords> parse_chain(const std::vector<std::string>& words);
std::vector<EffectWords> parse_chain_text(std::string_view bytes, const std::filesystem::path& file);
std::vector<EffectWords> read_chain_file(const std::filesystem::path& file);

}  // namespace echoform::host
