#include "chain/text/words.hpp"

#include <algorithm>
#include <array>

#include "chain/text/usage_error.hpp"

namespace echoform::host {
namespace {

void append_utf8(std::string& text, char32_t code) {
  const int trailing =
      static_cast<int>(code >= 0x80) + static_cast<int>(code >= 0x800) + static_cast<int>(code >= 0x10000);
  constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[trailing] | code >> (6 * trailing));
  for (int i = trailing - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  if (bytes.size() % 2 != 0) throw UsageError("this is not a text file, or it is cut short; save it as UTF-8");
  const auto unit = [&](size_t at) -> char32_t {
    return static_cast<unsigned char>(bytes[at + (big_endian ? 0 : 1)]) << 8 |
           static_cast<unsigned char>(bytes[at + (big_endian ? 1 : 0)]);
  };
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if ((code & 0xFC00) == 0xD800 && at + 2 < bytes.size()) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

/// Takes `prefix` off `text` if it is there.
bool consume(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  if (found) text.remove_prefix(prefix.size());
  return found;
}

bool consume_space(std::string_view& text) {
  constexpr std::array<std::string_view, 8> spaces{" ", "\t", "\r", "\f", "\u00A0", "\u202F", "\u200B", "\uFEFF"};
  return std::any_of(spaces.begin(), spaces.end(), [&](auto space) { return consume(text, space); });
}

/// Takes a quoted run off `text` and adds it to `word`. Inside, a doubled quote stands for one.
bool consume_quoted(std::string_view& text, std::string& word) {
  constexpr std::array<std::array<std::string_view, 2>, 4> quotes{
      {{"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}}};
  for (const auto& [open, close] : quotes) {
    if (!consume(text, open)) continue;
    while (true) {
      const size_t end = text.find(close);
      if (end == std::string_view::npos)
        throw UsageError("a quote is never closed; add the closing " + std::string(close));
      word += text.substr(0, end);
      text.remove_prefix(end + close.size());
      if (!consume(text, close)) return true;
      word += close;
    }
  }
  return false;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  const size_t first_zero = bytes.find('\0');
  std::string text(bytes);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    text = from_utf16(bytes, bytes[0] == '\xFE');
  } else if (first_zero < 2) {
    text = from_utf16(bytes, first_zero == 0);
  }
  if (text.ends_with('\x1A')) text.pop_back();  // The end mark of old DOS editors.
  if (text.find('\0') != std::string::npos) throw UsageError("this is not a text file; save it as UTF-8");
  std::string lines;
  for (size_t at = text.starts_with("\uFEFF") ? 3 : 0; at < text.size(); ++at) {
    if (text.compare(at, 2, "\r\n") != 0) lines += text[at] == '\r' ? '\n' : text[at];
  }
  return lines;
}

std::vector<std::string> split_words(std::string_view line) {
  std::vector<std::string> words;
  while (true) {
    while (consume_space(line)) continue;
    if (line.empty() || line.front() == '#') return words;
    std::string& word = words.emplace_back();
    while (!line.empty() && !consume_space(line)) {
      // An apostrophe inside a name is no quote.
      if ((word.empty() || word.back() == '=') && consume_quoted(line, word)) continue;
      // A # belongs to a URI or a file's name, but starts a comment after a number.
      if (line.front() == '#' && word.find_first_of(":/") == std::string::npos && !word.empty() &&
          std::isdigit(static_cast<unsigned char>(word.back())) != 0)
        return words;
      word += line.front();
      line.remove_prefix(1);
    }
  }
}

std::string expand_home(const std::string& path) {
  const char* home = std::getenv("HOME");
  return path.starts_with("~/") && home != nullptr ? home + path.substr(1) : path;
}

std::string quote_word(std::string_view word) {
  const auto plain = [](unsigned char c) {
    return c < 0x80 &&
           (std::isalnum(c) != 0 || std::string_view("./_-:+").find(static_cast<char>(c)) != std::string_view::npos);
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), plain)) return std::string(word);
  std::string quoted = "\"";
  for (const char c : word) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace echoform::host
