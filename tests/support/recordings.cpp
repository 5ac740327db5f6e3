#include "tests/support/recordings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <random>
#include <set>

#include "tests/support/files.hpp"

namespace echoform::test {
namespace {

/// 16 bits at 16 kHz, with no header.
Audio read_raw(const std::string& path) {
  const std::string bytes = read_text(path);
  std::vector<int16_t> words(bytes.size() / 2);
  std::memcpy(words.data(), bytes.data(), 2 * words.size());
  return {{scaled(Signal(words.begin(), words.end()), 1.0 / 32768)}, 16000};
}

/// The files under `folder` with `piece` in their path, end to end from the one numbered `first`.
Signal strung(const std::string& folder, std::string_view piece, size_t first, int rate, double seconds) {
  std::set<std::string> found;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file() && contains(entry.path().string(), piece)) found.insert(entry.path());
  }
  const std::vector paths(found.begin(), found.end());
  const auto frames = static_cast<size_t>(seconds * rate);
  Signal sound;
  for (size_t k = first; sound.size() < frames; ++k) {
    const std::string& path = paths.at(k % paths.size());
    const Audio audio = path.ends_with(".raw") ? read_raw(path) : read_audio(path);
    sound = joined(sound, resampled(audio.channels[0], audio.rate, rate));
  }
  sound.resize(frames);
  return scaled(sound, 0.03 * std::sqrt(static_cast<double>(frames) / energy(sound)));
}

constexpr const char* samples_of_sonic_pi = "/usr/share/sonic-pi/samples";

}  // namespace

Signal real_voice(unsigned number, int rate, double seconds) {
  const size_t first = number / 4;
  switch (number % 4) {
    case 0: return strung("/usr/share/sounds/alsa", "_", 3 * first, rate, seconds);
    case 1: return strung("/usr/share/pocketsphinx/test/data/librivox", ".wav", first, rate, seconds);
    case 2: return strung("/usr/share/pocketsphinx/test/data", ".raw", first, rate, seconds);
    default: return strung("/usr/share/pocketsphinx/test/data/cards", ".wav", first, rate, seconds);
  }
}

Signal real_noise(unsigned number, int rate, double seconds) {
  const std::array names{"vinyl_hiss", "loop_3d_printer", "ambi_sauna", "misc_crow", "ambi_lunar_land"};
  return strung(samples_of_sonic_pi, names[number % names.size()], 0, rate, seconds);
}

Signal real_music(unsigned number, int rate, double seconds) {
  const std::array names{"guit_e",      "loop_garzul", "loop_tabla", "loop_mika",
                         "loop_compus", "ambi_piano",  "loop_safari"};
  return strung(samples_of_sonic_pi, names[number % names.size()], 0, rate, seconds);
}

Signal box_room(unsigned seed, int rate, double rt60_s, double distance_m) {
  constexpr double sound_m_s = 343;
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return std::lerp(low, high, static_cast<double>(random()) / 4294967296.0);
  };
  // For each axis, how far each image lies from the microphone.
  std::array<std::vector<double>, 3> offsets;
  const std::array sides{between(5, 7), between(3.5, 5), between(2.5, 3.2)};
  const std::array steps{0.8 * distance_m, 0.59 * distance_m, std::sqrt(1 - 0.64 - 0.59 * 0.59) * distance_m};
  for (size_t axis = 0; axis < 3; ++axis) {
    const double microphone = between(0.15, 0.4) * sides[axis];
    const double talker = microphone + steps[axis];
    const auto most = static_cast<int>(rt60_s * sound_m_s / sides[axis]);
    for (int order = -most; order <= most; ++order)
      offsets[axis].push_back(order * sides[axis] + (order % 2 == 0 ? talker : sides[axis] - talker) - microphone);
  }
  Signal response(static_cast<size_t>(rt60_s * rate));
  for (const double x : offsets[0]) {
    for (const double y : offsets[1]) {
      for (const double z : offsets[2]) {
        const double way_m = std::sqrt(x * x + y * y + z * z);
        const double late_s = (way_m - distance_m) / sound_m_s;
        const auto place = static_cast<size_t>(std::lround(late_s * rate));
        if (place == 0 || place >= response.size()) continue;
        // With one sign, the images would pile up into a thump.
        const double sign = random() % 2 == 0 ? 1 : -1;
        response[place] += static_cast<float>(sign * distance_m / way_m * std::pow(10, -3 * late_s / rt60_s));
      }
    }
  }
  response[0] = 1;
  return response;
}

Signal heard_through(View sound, View response) {
  return joined({}, part(convolved(sound, response), 0, sound.size()));
}

Signal at_level(const Signal& sound, View other, double level_db) {
  return scaled(sound, std::pow(10, level_db / 20) * std::sqrt(energy(other) / energy(sound)));
}

}  // namespace echoform::test
