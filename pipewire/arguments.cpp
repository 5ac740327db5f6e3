#include "pipewire/arguments.hpp"

#include <charconv>
#include <stdexcept>
#include <string>

namespace echoform::pipewire {
namespace {

constexpr int most_block_frames = 8192;

[[noreturn]] void refuse_argument(std::string_view key, std::string_view value, const std::string& allowed) {
  throw std::invalid_argument(std::string(key) + " = " + std::string(value) + " is out of range; give " + allowed);
}

template <class Number>
Number number_argument(std::string_view key, std::string_view value, int highest) {
  Number number{};
  const auto [rest, error] = std::from_chars(value.data(), value.data() + value.size(), number);
  const bool in_range = number >= 0 && number <= static_cast<Number>(highest);
  if (error != std::errc() || rest != value.data() + value.size() || !in_range)
    refuse_argument(key, value, "0 to " + std::to_string(highest));
  return number;
}

bool switch_argument(std::string_view key, std::string_view value) {
  if (value == "true" || value == "1") return true;
  if (value == "false" || value == "0") return false;
  refuse_argument(key, value, "true or false");
}

}  // namespace

bool Arguments::set(std::string_view key, std::string_view value) {
  // Other cancellers' keys start with their name, so people write ours in that way too.
  for (const std::string_view prefix : {"echoform.", "cancel.", "dereverb."}) {
    if (key.starts_with(prefix)) key.remove_prefix(prefix.size());
  }
  if (key == "suppression") {
    settings.cancel.suppression = number_argument<float>(key, value, 1);
  } else if (key == "amount") {
    settings.dereverb.amount = number_argument<float>(key, value, 1);
  } else if (key == "noise") {
    settings.dereverb.noise = number_argument<float>(key, value, 1);
  } else if (key == "zero_latency") {
    settings.dereverb.zero_latency = switch_argument(key, value);
  } else if (key == "listen") {
    settings.dereverb.listen = switch_argument(key, value);
  } else if (key == "mono") {
    settings.mono = switch_argument(key, value);
  } else if (key == "block") {
    block_frames = number_argument<int>(key, value, most_block_frames);
  } else {
    return false;
  }
  return true;
}

}  // namespace echoform::pipewire
