#include <fmt/format.h>

#include "chain/text/usage_error.hpp"
#include "cli/commands/commands.hpp"

namespace echoform::cli {

std::vector<host::EffectWords> ChainOptions::parse(bool required) const {
  auto effects = file.empty() ? std::vector<host::EffectWords>() : host::read_chain_file(file);
  for (auto& effect : host::parse_chain(words)) effects.push_back(std::move(effect));
  if (effects.size() > host::max_chain_effects)
    throw host::UsageError(fmt::format("a chain holds at most {} effects; remove some", host::max_chain_effects));
  if (effects.empty() && required)
    throw host::UsageError(fmt::format("no effect is named{}; add one such as 'comb', or see 'echoform list'",
                                       file.empty() ? "" : " in " + file));
  return effects;
}

}  // namespace echoform::cli
