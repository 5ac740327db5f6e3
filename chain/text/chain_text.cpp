#include "chain/text/chain_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <sstream>

#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"

namespace echoform::host {
namespace {

/// A URI may hold an = too, but only after its colon.
bool is_setting(std::string_view word) { return word.find('=') < word.find(':'); }

void append_words(std::vector<EffectWords>& chain, const std::vector<std::string>& words, const std::string& where) {
  for (const std::string& word : join_settings(words)) {
    if (!is_setting(word)) {
      if (chain.size() == max_chain_effects)
        throw UsageError(fmt::format("a chain holds at most {} effects; remove some", max_chain_effects));
      chain.push_back({.name = word, .where = where});
      continue;
    }
    if (chain.empty()) throw UsageError(fmt::format("{} comes before any effect; name the effect first", shown(word)));
    const size_t equals = word.find('=');
    if (equals == 0 || equals + 1 == word.size())
      throw UsageError(fmt::format("{} is incomplete; write CONTROL=VALUE", shown(word)));
    chain.back().settings.push_back({word.substr(0, equals), word.substr(equals + 1), where});
  }
}

}  // namespace

std::vector<std::string> join_settings(const std::vector<std::string>& words) {
  std::vector<std::string> joined;
  for (const std::string& word : words) {
    const std::string_view last = joined.empty() ? std::string_view() : joined.back();
    const bool in_setting = is_setting(last);
    const bool continues = in_setting
                               ? (last.find('=') + 1 == last.size() && !is_setting(word)) ||
                                     (std::isdigit(static_cast<unsigned char>(last.back())) != 0 && is_unit(word))
                               : !last.empty() && word.starts_with('=');
    if (continues) {
      joined.back() += word;
    } else {
      joined.push_back(word);
    }
  }
  return joined;
}

std::vector<EffectWords> parse_chain(const std::vector<std::string>& words) {
  // A whole chain in one pair of quotes is one argument.
  const bool quoted_whole = words.size() == 1 && words[0].find(' ') != std::string::npos;
  std::vector<EffectWords> chain;
  append_words(chain, quoted_whole ? split_words(words[0]) : words, "");
  return chain;
}

std::vector<EffectWords> parse_chain_text(std::string_view bytes, const std::filesystem::path& file) {
  std::vector<EffectWords> chain;
  std::string where = file.string() + ": ";
  try {
    if (bytes.size() > max_chain_file_bytes)
      throw UsageError("a chain file holds at most 1 MiB; is this the right file?");
    std::istringstream lines(decode_text(bytes));
    int number = 0;
    for (std::string line; std::getline(lines, line);) {
      where = fmt::format("{}, line {}: ", file.string(), ++number);
      append_words(chain, split_words(line), where);
    }
  } catch (const UsageError& error) {
    throw UsageError(where + error.what());
  }
  for (auto& effect : chain) effect.folder = file.parent_path();
  return chain;
}

std::vector<EffectWords> read_chain_file(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::string bytes(max_chain_file_bytes + 1, '\0');
  stream.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (!stream.is_open() || stream.bad()) {
    throw std::runtime_error(
        fmt::format("cannot read the chain file {}: {}; check the path", shown(file.string()), std::strerror(errno)));
  }
  bytes.resize(stream.gcount());
  return parse_chain_text(bytes, file);
}

}  // namespace echoform::host
