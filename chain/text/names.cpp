#include "chain/text/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "chain/text/usage_error.hpp"

namespace echoform::host {
namespace {

constexpr size_t longest_shown = 100;
constexpr size_t longest_list = 20;

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return result;
}

std::string shown(std::string_view text) {
  std::string result(text.substr(0, longest_shown));
  std::replace_if(
      result.begin(), result.end(), [](unsigned char c) { return c < ' '; }, '?');
  return fmt::format("'{}{}'", result, text.size() > longest_shown ? "..." : "");
}

size_t find_name(std::string_view name, const std::vector<std::string>& known, std::string_view kind) {
  if (known.empty()) throw UsageError(fmt::format("there is no {} at all, so leave out {}", kind, shown(name)));
  // Other people's plugins may have symbols that differ only in case.
  if (const auto exact = std::find(known.begin(), known.end(), name); exact != known.end())
    return exact - known.begin();
  const std::string wanted = lower(name.substr(0, 2 * longest_shown));
  std::vector<size_t> distances(known.size());
  std::transform(known.begin(), known.end(), distances.begin(),
                 [&](const auto& other) { return edit_distance(wanted, lower(other)); });
  const size_t nearest = std::min_element(distances.begin(), distances.end()) - distances.begin();
  if (distances[nearest] == 0) return nearest;
  const bool near = 2 * distances[nearest] <= wanted.size() || lower(known[nearest]).starts_with(wanted);
  throw UsageError(fmt::format("no {} is called {}; {}", kind, shown(name),
                               near || known.size() > longest_list
                                   ? fmt::format("did you mean {}?", shown(known[nearest]))
                                   : fmt::format("the choices are {}", fmt::join(known, ", "))));
}

}  // namespace echoform::host
