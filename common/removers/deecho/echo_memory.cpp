#include "common/removers/deecho/echo_memory.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <locale>
#include <sstream>
#include <vector>

namespace echoform {
namespace {

constexpr int text_version = 3;
/// Digits that give back a double and a float exactly, and a response to 100 dB.
constexpr int double_digits = 17;
constexpr int float_digits = 9;
constexpr int response_digits = 5;
/// No model has a larger tap or gain.
constexpr float largest_value = 2;
/// After hours of drift, a path's delay at time 0 can lie far outside the range of echoes.
constexpr double farthest_path_s = 1e4;
/// Bounds the feedback where there are no copies yet to multiply it by.
constexpr float least_counted_gain = 0.01F;
constexpr double lowest_saved_rate = 1000;
constexpr double highest_saved_rate = 768000;

bool is_sane(float value) { return std::abs(value) <= largest_value; }
bool is_sample_rate(double rate) { return rate >= lowest_saved_rate && rate <= highest_saved_rate; }

void write_copies(std::ostream& text, int channel, const CopySet& copies) {
  for (const Copy& copy : copies) {
    text << (copy.coloured() ? " filter " : " copy ") << channel;
    text << ' ' << std::setprecision(double_digits) << copy.delay;
    text << ' ' << std::setprecision(float_digits) << copy.gain;
    if (!copy.coloured()) continue;
    text << ' ' << copy.start << ' ' << copy.filter_taps;
    for (int j = 0; j < copy.filter_taps; ++j) text << ' ' << copy.taps[j];
  }
  if (copies.feedback != 0) text << " feedback " << channel << ' ' << copies.feedback;
}

void write_path(std::ostream& text, int channel, const Path& path, const PathGrid& grid) {
  text << " path " << channel << std::setprecision(double_digits);
  text << ' ' << path.delay_s * grid.full_rate << ' ' << path.drift << std::setprecision(float_digits);
  text << ' ' << path.gain << ' ' << path.feedback << ' ' << (path.intermittent ? 1 : 0);
  if (!path.smeared) return;
  text << " response " << channel << ' ' << grid.rate << ' ' << grid.lead() << ' ' << grid.taps();
  text << std::setprecision(response_digits);
  for (int tap = 0; tap < grid.taps(); ++tap) text << ' ' << path.response[tap];
}

/// A filter's value at a place between its taps, for a rate `ratio` times its own.
float resampled_tap(std::span<const float> taps, double place, double ratio) {
  const double band = std::min(ratio, 1.0);
  const double reach = Copy::sinc_half_width / band;
  const int first = std::max(static_cast<int>(place - reach), 0);
  const int end = std::min(static_cast<int>(place + reach) + 1, static_cast<int>(taps.size()));
  double sum = 0;
  for (int i = first; i < end; ++i) sum += taps[i] * windowed_sinc(band * (place - i), Copy::sinc_half_width);
  return static_cast<float>(sum * band / ratio);
}

Copy at_other_rate(const Copy& saved, double ratio) {
  Copy copy = Copy::plain(saved.delay * ratio, saved.gain);
  if (!saved.coloured()) return copy;
  const double growth = saved.filter_taps > Copy::short_length ? ratio : 1;
  copy.filter_taps =
      std::clamp(static_cast<int>(std::ceil(saved.filter_taps * growth)), Copy::short_length, Copy::length);
  for (int j = 0; j < copy.filter_taps; ++j)
    copy.taps[j] = resampled_tap(saved.taps, (copy.start + j) / ratio - saved.start, ratio);
  return copy;
}

/// Each function reads what follows an entry's name and channel, and returns false if that is damaged.
struct EntryReader {
  std::istream& words;
  int version;
  double saved_rate;
  double rate;

  bool read_copy(bool coloured, CopySet& copies) const {
    Copy copy;
    words >> copy.delay >> copy.gain;
    if (coloured) {
      words >> copy.start;
      copy.filter_taps = Copy::short_length;
      if (version > 2) words >> copy.filter_taps;
      if (copy.filter_taps < Copy::short_length || copy.filter_taps > Copy::length) return false;
      for (int j = 0; j < copy.filter_taps; ++j) words >> copy.taps[j];
    }
    const bool misplaced = coloured && std::abs(copy.delay - copy.start - Copy::lead) > Copy::lead / 2.0;
    const bool sane = is_sane(copy.gain) && std::all_of(copy.taps.begin(), copy.taps.end(), is_sane);
    if (!words || copies.full() || !is_echo_delay(copy.delay, saved_rate) || misplaced || !sane) return false;
    if (!coloured || rate != saved_rate) copy = at_other_rate(copy, rate / saved_rate);
    if (coloured) copy.gain = std::copysign(peak_gain(copy.taps), copy.gain);
    if (is_echo_delay(copy.delay, rate)) copies.add(copy);
    return true;
  }

  bool read_feedback(CopySet& copies) const {
    words >> copies.feedback;
    return words && is_sane(copies.feedback * std::max(copies.summed_gain(), least_counted_gain));
  }

  bool read_doubling(Doubling& doubling) const {
    words >> doubling.delay_s >> doubling.gain;
    doubling.delay_s /= saved_rate;
    const bool in_range = doubling.delay_s > shortest_doubling_s / 2 && doubling.delay_s < shortest_echo_s;
    return words && in_range && std::abs(doubling.gain) <= max_loop_gain;
  }

  bool read_path(Path& path) const {
    words >> path.delay_s >> path.drift >> path.gain >> path.feedback >> path.intermittent;
    path.delay_s /= saved_rate;
    const bool timed = std::abs(path.delay_s) < farthest_path_s && std::abs(path.drift) <= most_drift;
    const bool stable = std::abs(path.gain) < 1 && std::abs(path.gain * (1 - path.feedback)) < 1;
    return words && timed && stable;
  }

  bool read_response(Path& path) const {
    double tap_rate = 0;
    int lead = 0;
    size_t count = 0;
    words >> tap_rate >> lead >> count;
    if (!words || path.empty() || !is_sample_rate(tap_rate) || count > path.response.size()) return false;
    if (lead < 0 || static_cast<size_t>(lead) >= count) return false;
    std::vector<float> taps(count);
    for (float& tap : taps) words >> tap;
    if (!words || !std::all_of(taps.begin(), taps.end(), is_sane)) return false;
    const PathGrid grid(rate);
    const double ratio = grid.rate / tap_rate;
    for (int tap = 0; tap < grid.taps(); ++tap)
      path.response[tap] = resampled_tap(taps, lead + (tap - grid.lead()) / ratio, ratio);
    path.smeared = true;
    path.diffuse = path.response_is_diffuse();
    path.expect_a_room(grid);
    return true;
  }

  bool read(const std::string& name, ChannelMemory& memory) const {
    if (name == "copy" || name == "filter") return read_copy(name == "filter", memory.copies);
    if (name == "feedback") return read_feedback(memory.copies);
    if (name == "doubling") return read_doubling(memory.doubling);
    if (name == "path") return read_path(memory.path);
    return name == "response" && read_response(memory.path);
  }
};

}  // namespace

std::string echoes_to_text(const EchoMemory& memory, double rate, int channels) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << text_version << ' ' << std::setprecision(double_digits) << rate << ' ' << channels;
  for (int channel = 0; channel < channels; ++channel) {
    const auto& [doubling, copies, path] = memory.channels[channel];
    if (!doubling.empty()) {
      text << " doubling " << channel << ' ' << std::setprecision(double_digits) << doubling.delay_s * rate;
      text << ' ' << std::setprecision(float_digits) << doubling.gain;
    }
    write_copies(text, channel, copies);
    if (!path.empty()) write_path(text, channel, path, PathGrid(rate));
  }
  return text.str();
}

std::unique_ptr<EchoMemory> echoes_from_text(const std::string& text, double rate) {
  std::istringstream words(text);
  words.imbue(std::locale::classic());
  int version = 0;
  double saved_rate = 0;
  int channels = max_channels;
  words >> version >> saved_rate;
  if (version > 1) words >> channels;
  const bool known_version = version >= 1 && version <= text_version;
  if (!words || !known_version || !is_sample_rate(saved_rate) || channels < 1 || channels > max_channels)
    return nullptr;

  auto memory = std::make_unique<EchoMemory>();
  const EntryReader reader{words, version, saved_rate, rate};
  for (std::string name; words >> name;) {
    int channel = -1;
    words >> channel;
    if (channel < 0 || channel >= channels || !reader.read(name, memory->channels[channel])) return nullptr;
  }
  for (ChannelMemory& channel : memory->channels) channel.copies.keep_stable();
  auto& [left, right] = memory->channels;
  memory->right_is_guessed = version == 1 && right.copies.empty() && !left.copies.empty();
  if (channels == 1 || memory->right_is_guessed) right = left;
  return memory;
}

}  // namespace echoform
