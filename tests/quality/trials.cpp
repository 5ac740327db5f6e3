#include "tests/quality/trials.hpp"

#include <cmath>

#include "tests/support/judges.hpp"
#include "tests/support/loudspeakers.hpp"
#include "tests/support/process.hpp"
#include "tests/support/recordings.hpp"

namespace echoform::test {
namespace {

constexpr int rate = trial_rate;
/// The first seconds are for learning, and are not judged. The wanted voice is silent for the last ones.
constexpr double trial_s = 11, learning_s = 3, pause_s = 2;

Signal until_pause(Signal voice) {
  std::fill(voice.end() - static_cast<ptrdiff_t>(pause_s * rate), voice.end(), 0.0F);
  return voice;
}

Signal talk(unsigned number) { return until_pause(real_voice(number, rate, trial_s)); }

Recording in_noise(unsigned number) {
  const Signal voice = talk(number);
  return {{mixed(voice, at_level(real_noise(number, rate, trial_s), voice, -3))}, voice};
}

Recording in_room(unsigned number) {
  const Signal voice = talk(number);
  return {{heard_through(voice, box_room(number, rate, 0.5 + 0.1 * (number % 4), 0.8))}, voice};
}

Recording with_echo(unsigned number) {
  const Signal voice = talk(number);
  const Signal echo = low_passed(delayed(voice, static_cast<size_t>((0.12 + 0.037 * number) * rate)), 5000, rate);
  return {{mixed(voice, part(echo, 0, voice.size()), 0.5)}, voice};
}

/// The loudspeaker is overdriven, and as loud as the voice.
Recording over_loudspeaker(unsigned number, const Signal& played) {
  const Signal voice = talk(number);
  const Signal bent = echo_of(played, rate, {.delay_s = 0.02 + 0.03 * number, .rt60_s = 0.01, .drive = 2});
  const Signal echo = at_level(heard_through(bent, box_room(number, rate, 0.5, 0.4)), voice, 0);
  return {{mixed(voice, echo)}, voice, played};
}

/// The other talker starts, and they overlap for most of the time.
Recording at_table(unsigned number) {
  const Signal own = starting_at(talk(number), rate, 2.5);
  Signal other = real_voice(number + 1, rate, trial_s);
  std::fill(other.begin() + ptrdiff_t{3} * rate, other.begin() + ptrdiff_t{5} * rate, 0.0F);
  const auto with_bleed = [&](const Signal& voice, const Signal& from, unsigned seed) {
    return mixed(voice, at_level(heard_through(from, delayed(box_room(seed, rate, 0.4, 1.2), rate / 300)), from, -10));
  };
  return {{with_bleed(own, other, number), with_bleed(other, own, number + 100)}, own};
}

View judged(View signal) { return seconds_of(signal, rate, learning_s, trial_s - pause_s); }

double treble_of(const Signal& signal) { return energy(judged(mixed(signal, low_passed(signal, 6000, rate), -1))); }

}  // namespace

Marks marks_of(const Recording& recording, const Signal& result) {
  const View wanted = judged(recording.wanted);
  return {si_sdr(wanted, judged(result)), estoi(wanted, judged(result), rate),
          loss_db(recording.heard[0], result, rate, trial_s - pause_s + 0.05, trial_s - 0.1),
          db(treble_of(result) / treble_of(recording.wanted))};
}

const std::vector<Trial>& trials() {
  const auto call = [](unsigned number) { return over_loudspeaker(number, real_voice(number + 1, rate, trial_s)); };
  const auto music = [](unsigned number) { return over_loudspeaker(number, real_music(number, rate, trial_s)); };
  static const std::vector<Trial> all{
      {"noise", "noise 3 dB under the voice", in_noise, "render dereverb noise=1", "clean --noise", 6, 0.05},
      {"room", "a room of 0.5 to 0.8 s", in_room, "render dereverb", "clean", 2, 0.1},
      {"echo", "a muffled echo of 0.5", with_echo, "render deecho", "clean --only echo", 12, 0.1},
      {"call", "a voice over an overdriven loudspeaker's", call, "render cancel", "clean --only echo", 10, 0.15},
      {"playback", "a voice over its music", music, "render cancel", "clean --only echo", 10, 0.1},
      {"table", "a second talker's bleed at -10 dB", at_table, "", "clean --only echo --bleed", 10, 0.05},
  };
  return all;
}

Signal treated(const Recording& recording, const std::string& words) {
  write_audio("in.wav", {recording.heard, rate});
  if (!recording.reference.empty()) write_audio("played.wav", {{recording.reference}, rate});
  const size_t space = std::min(words.find(' '), words.size());
  succeed("echoform " + words.substr(0, space) + " in.wav out.wav --force" +
          (recording.reference.empty() ? "" : " --reference played.wav") + words.substr(space));
  return joined({}, part(read_audio("out.wav").channels[0], 0, recording.wanted.size()));
}

}  // namespace echoform::test
