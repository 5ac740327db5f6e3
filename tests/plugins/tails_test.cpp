// Whatever is turned, the sound that is in a reverb goes on dying.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>

#include "tests/support/files.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(tails, InScratchFolder)

constexpr int tail_rate = 16000;
constexpr size_t tenth = tail_rate / 10;

/// Plays a burst, waits, and then calls `change(step)` before each tenth of a second. Between one tenth and the next,
/// the tail must not rise by 3 dB or fall by 12 dB, until it is 60 dB under the burst.
void check_tail(Rig& rig, int waited_tenths, const std::function<void(int)>& change) {
  const double burst = db(energy(part(rig.run(noise(3 * tenth)), 2 * tenth)));
  double level = db(energy(part(rig.run(Signal(waited_tenths * tenth)), (waited_tenths - 1) * tenth)));
  for (int step = 0; step < 12; ++step) {
    change(step);
    const double next = db(energy(rig.run(Signal(tenth))));
    if (next > burst - 100) BOOST_TEST(next - level < 3, "step " << step << " rises by " << next - level);
    if (level > burst - 60) BOOST_TEST(level - next < 12, "step " << step << " falls by " << level - next);
    level = next;
  }
}

void check_turns(const std::string& effect, const std::vector<std::pair<Values, Values>>& turns) {
  for (auto [from, to] : turns) {
    from.insert({{"dry", -60}, {"decay", 1}, {"damping", 0}});
    for (const int waited_tenths : {3, 15}) {
      BOOST_TEST_CONTEXT(effect << " turns " << to.begin()->first << " to " << to.begin()->second) {
        Rig rig(effect, tail_rate, from);
        check_tail(rig, waited_tenths, [&rig, turned = to](int /*step*/) { rig.set(turned); });
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(in_reverb) {
  check_turns("reverb", {{{}, {{"decay", 12}}},
                         {{{"decay", 12}}, {{"decay", 1}}},
                         {{{"damping", 1}}, {{"damping", 0}}},
                         {{}, {{"low_cut", 1000}}},
                         {{}, {{"model", 1}}},
                         {{}, {{"reflections", 100}}},
                         {{}, {{"seed", 2}}},
                         {{}, {{"predelay", 500}}}});
}

BOOST_AUTO_TEST_CASE(in_hall) {
  check_turns("hall", {{{}, {{"decay", 60}}},
                       {{{"decay", 60}}, {{"decay", 1}}},
                       {{{"size", 0}}, {{"size", 1}}},
                       {{{"size", 1}}, {{"size", 0}}},
                       {{{"damping", 1}}, {{"damping", 0}}},
                       {{}, {{"low_decay", 4}}},
                       {{}, {{"diffusion", 0}}},
                       {{}, {{"modulation", 1}}},
                       {{}, {{"freeze", 1}}},
                       {{}, {{"predelay", 500}}}});
}

BOOST_AUTO_TEST_CASE(while_the_decay_is_swept) {
  for (const char* effect : {"reverb", "hall"}) {
    Rig rig(effect, tail_rate, {{"dry", -60}, {"decay", 3}, {"damping", 0}});
    check_tail(rig, 2, [&](int step) { rig.set({{"decay", static_cast<float>(1 + step % 4 * 3)}}); });
  }
}

BOOST_AUTO_TEST_CASE(in_the_convolver) {
  write_audio("short.wav", {{decaying_noise(1, 1.5, tail_rate, 1)}, tail_rate});
  write_audio("long.wav", {{decaying_noise(6, 4, tail_rate, 1, 2)}, tail_rate});
  const std::array files{"short.wav", "long.wav"};
  for (const int first : {0, 1}) {
    Rig rig("convolver", tail_rate);
    rig.load(files[first]);
    check_tail(rig, 3, [&](int step) { rig.load(files[(first + step + 1) % 2]); });
  }
  for (const Values& trim : {Values{{"reverse", 1}}, {{"length", 0.01F}}, {{"stretch", 2}}, {{"start", 1000}}}) {
    Rig rig("convolver", tail_rate);
    rig.load("short.wav");
    check_tail(rig, 3, [&](int /*step*/) { rig.set(trim); });
  }
}

BOOST_AUTO_TEST_CASE(each_sound_keeps_the_room_that_it_was_played_into) {
  const auto reverb = [](float decay) { return Rig("reverb-stereo", tail_rate, {{"dry", -60}, {"decay", decay}}); };
  constexpr size_t gap = 6 * tenth;
  constexpr size_t length = 8 * gap;
  Rig turned = reverb(2);
  Signal heard;
  Signal expected(length);
  for (const float decay : {2.0F, 0.4F, 1.5F, 1.0F}) {
    const Signal burst = joined(Signal(gap - 2 * tenth), joined(noise(tenth), Signal(tenth)));
    Signal alone = joined(Signal(heard.size()), burst);
    alone.resize(length);
    expected = mixed(expected, reverb(decay).run(alone));
    turned.set({{"decay", decay}});
    heard = joined(heard, turned.run(burst));
  }
  BOOST_TEST(sdr(expected, joined(heard, turned.run(Signal(length - heard.size())))) > 110);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
