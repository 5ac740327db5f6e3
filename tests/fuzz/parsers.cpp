// libFuzzer's entry point for the chain and command parsers. The test suite replays tests/fuzz/corpus through it.
#include "tests/fuzz/parsers.hpp"

#include <cmath>
#include <cstdlib>

#include "chain/text/chain_text.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"
#include "jack-host/console/command.hpp"

namespace {

using namespace echoform::host;
using echoform::live::LineCutter;
using echoform::live::parse_command;

/// A UsageError of one line is the only way in which a parser may fail.
template <class Parse>
void attempt(Parse parse) {
  try {
    parse();
  } catch (const UsageError& error) {
    if (std::string_view(error.what()).find('\n') != std::string_view::npos) std::abort();
  }
}

void read_values(const std::vector<EffectWords>& chain) {
  for (const auto& effect : chain) {
    for (const auto& setting : effect.settings) {
      // What `save` writes must read back.
      if (split_words("key=" + quote_word(setting.value)) != std::vector{"key=" + setting.value}) std::abort();
      for (const char* unit : {"", "ms", "s", "dB"}) {
        attempt([&] {
          if (!std::isfinite(parse_quantity(setting.value, unit))) std::abort();
        });
      }
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  attempt([&] { read_values(parse_chain_text(bytes, "file")); });
  for (const auto& line : LineCutter().take(std::string(bytes) + "\n")) {
    attempt([&] {
      if (const auto command = parse_command(line)) read_values(parse_chain(command->words));
    });
  }
  return 0;
}
