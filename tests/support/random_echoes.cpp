#include "tests/support/random_echoes.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>

#include "tests/support/files.hpp"
#include "tests/support/loudspeakers.hpp"
#include "tests/support/recordings.hpp"

namespace echoform::test {
namespace {

/// The same draws with every standard library.
class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed * 7919 + 1) {}
  double between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_()) / 4294967296.0);
  }
  double log_between(double low, double high) { return std::exp(between(std::log(low), std::log(high))); }
  bool chance(double share) { return between(0, 1) < share; }

 private:
  std::mt19937 random_;
};

Signal lows_of(Signal signal, double hz, int rate) {
  const double keep = std::exp(-2 * std::numbers::pi * hz / rate);
  double state = 0;
  for (float& sample : signal) {
    state = keep * state + (1 - keep) * sample;
    sample = static_cast<float>(state);
  }
  return signal;
}

Signal filtered(Signal signal, const EchoRoute& route, int rate) {
  for (int pole = 0; pole < route.filter_order; ++pole) {
    if (route.high_cut_hz > 0) signal = lows_of(signal, route.high_cut_hz, rate);
    if (route.low_cut_hz > 0) signal = mixed(signal, lows_of(signal, route.low_cut_hz, rate), -1);
  }
  return signal;
}

Signal compressed(Signal signal, double ratio, int rate) {
  Signal powers = signal;
  for (float& power : powers) power *= power;
  powers = lows_of(powers, 3, rate);
  const double threshold = energy(signal) / static_cast<double>(signal.size());
  for (size_t i = 0; i < signal.size(); ++i)
    signal[i] *= static_cast<float>(std::pow(std::max(powers[i] / threshold, 1.0), (1 / ratio - 1) / 2));
  return signal;
}

Signal through_opus(const Signal& signal, int rate) {
  constexpr int call_rate = 16000;
  write_audio("coded.opus", {{resampled(signal, rate, call_rate)}, call_rate, SF_FORMAT_OGG | SF_FORMAT_OPUS});
  Signal decoded = resampled(read_audio("coded.opus").channels[0], call_rate, rate);
  decoded.resize(signal.size());
  return decoded;
}

Signal gated(Signal signal, double shut_share, Dice& dice, int rate) {
  Signal gains;
  while (gains.size() < signal.size()) {
    const auto spell = static_cast<size_t>(dice.between(0.2, 0.7) * rate);
    gains.resize(gains.size() + spell, dice.chance(shut_share) ? 0 : 1);
  }
  gains = lows_of(gains, 15, rate);
  for (size_t i = 0; i < signal.size(); ++i) signal[i] *= gains[i];
  return signal;
}

Signal stepped(const Signal& signal, double step_s, Dice& dice, int rate) {
  const Signal later = delayed(signal, static_cast<size_t>(step_s * rate));
  Signal result;
  for (bool is_late = false; result.size() < signal.size(); is_late = !is_late) {
    const size_t end = std::min(result.size() + static_cast<size_t>(dice.between(3, 7) * rate), signal.size());
    result = joined(result, part(is_late ? later : signal, result.size(), end));
  }
  return result;
}

/// One trip round a loudspeaker's route, which keeps the level.
Signal played_back(Signal signal, const EchoRoute& route, unsigned seed, int rate) {
  const Signal source = signal;
  if (route.coded) signal = through_opus(signal, rate);
  if (route.compression > 0) signal = compressed(signal, route.compression, rate);
  if (route.rt60_s > 0) signal = heard_through(signal, box_room(seed, rate, route.rt60_s, 0.5));
  if (route.drift_ppm != 0) signal = on_faster_clock(signal, route.drift_ppm);
  return at_level(signal, source, 0);
}

Signal echo_along(const EchoRoute& route, const Signal& voice, unsigned seed, int rate) {
  constexpr double faintest_repeat = 3e-4;
  const auto delay = static_cast<size_t>(route.delay_s * rate);
  Signal echo(voice.size());
  Signal repeat = played_back(voice, route, seed, rate);
  for (double gain = route.gain; std::abs(gain) > faintest_repeat; gain *= route.feedback) {
    repeat = delayed(filtered(repeat, route, rate), delay);
    repeat.resize(voice.size());
    echo = mixed(echo, repeat, gain);
  }
  Dice dice(seed);
  if (route.step_s > 0) echo = stepped(echo, route.step_s, dice, rate);
  return route.shut_share > 0 ? gated(echo, route.shut_share, dice, rate) : echo;
}

EchoRoute random_route(Dice& dice) {
  EchoRoute route{.delay_s = dice.log_between(0.06, 0.7), .gain = dice.log_between(0.15, 0.6)};
  if (dice.chance(0.5)) route.high_cut_hz = dice.log_between(2000, 7000);
  if (dice.chance(0.4)) route.low_cut_hz = dice.log_between(80, 350);
  if (dice.chance(0.4)) route.rt60_s = dice.between(0.2, 0.6);
  if (dice.chance(0.2)) route.drift_ppm = dice.between(-100, 100);
  if (dice.chance(0.15)) route.step_s = dice.log_between(0.002, 0.025);
  if (dice.chance(0.15)) route.shut_share = dice.between(0.2, 0.5);
  if (dice.chance(0.15)) route.compression = dice.between(1.5, 4);
  route.coded = dice.chance(0.15);
  if (dice.chance(0.35) && route.rt60_s == 0 && route.drift_ppm == 0) route.feedback = dice.between(0.2, 0.6);
  return route;
}

}  // namespace

EchoScene random_echo_scene(unsigned seed) {
  Dice dice(seed);
  EchoScene scene{.routes = {random_route(dice)}, .seed = seed};
  if (dice.chance(0.15)) {
    scene.routes.push_back(random_route(dice));
    for (EchoRoute& route : scene.routes) route.gain *= 0.7;
  }
  if (dice.chance(0.3)) scene.rt60_s = dice.between(0.2, 0.5);
  if (dice.chance(0.4)) scene.noise_db = dice.between(-50, -25);
  if (dice.chance(0.15)) scene.music_db = dice.between(-30, -15);
  return scene;
}

std::string described(const EchoScene& scene) {
  std::string words;
  const auto mention = [&](const char* name, double value) {
    if (value != 0) words += fmt::format(" {} {:.3g}", name, value);
  };
  for (const EchoRoute& route : scene.routes) {
    words += fmt::format("{:.2f} after {:.3f} s,", route.gain, route.delay_s);
    mention("feedback", route.feedback);
    mention("low cut", route.low_cut_hz);
    mention("high cut", route.high_cut_hz);
    mention("loudspeaker", route.rt60_s);
    mention("drift", route.drift_ppm);
    mention("steps", route.step_s);
    mention("gate", route.shut_share);
    mention("compressor", route.compression);
    words += route.coded ? " codec; " : "; ";
  }
  mention("room", scene.rt60_s);
  mention("noise", scene.noise_db > EchoScene().noise_db ? scene.noise_db : 0);
  mention("music", scene.music_db > EchoScene().music_db ? scene.music_db : 0);
  return words;
}

EchoRecording recorded(const EchoScene& scene, const Signal& voice, const Signal& music, int rate) {
  const Signal talk = scene.rt60_s > 0 ? heard_through(voice, box_room(scene.seed, rate, scene.rt60_s, 0.4)) : voice;
  const Signal hiss = noise(voice.size(), scene.seed);
  Signal wanted = mixed(talk, at_level(mixed(lows_of(hiss, 400, rate), hiss, 0.05), talk, scene.noise_db));
  if (!music.empty()) wanted = mixed(wanted, at_level(music, talk, scene.music_db));
  Signal heard = wanted;
  unsigned seed = 10 * scene.seed;
  for (const EchoRoute& route : scene.routes) heard = mixed(heard, echo_along(route, talk, ++seed, rate));
  for (float& sample : heard) sample = std::round(sample * 32768) / 32768;
  return {heard, wanted};
}

}  // namespace echoform::test
