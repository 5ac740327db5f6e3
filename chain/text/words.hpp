// Text as users save and type it, turned into words.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace echoform::host {

/// UTF-8 with \n line ends, from UTF-8 or UTF-16 with or without a byte-order mark. Throws UsageError.
std::string decode_text(std::string_view bytes);

/// Splits a line at spaces, minding quotes and dropping a # comment. Throws UsageError.
std::vector<std::string> split_words(std::string_view line);

/// A path with a leading ~/ made absolute, as a shell would.
std::string expand_home(const std::string& path);

/// Spells `word` so that `split_words` reads it back.
std::string quote_word(std::string_view word);

}  // namespace echoform::host
