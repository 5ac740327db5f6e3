#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "common/blocks/convolution/trimmed_response.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(convolver, InScratchFolder)

BOOST_AUTO_TEST_CASE(a_unit_impulse_gives_back_the_input) {
  write_audio("unit.wav", {{impulse(100)}});
  Rig rig("convolver-stereo", 48000, {{"normalize", 0}});
  rig.load("unit.wav");
  const Signals input{noise(5000, 1), noise(5000, 2)};
  BOOST_TEST((rig.run_all(input) == input));
}

BOOST_AUTO_TEST_CASE(render_applies_the_file_from_the_first_sample) {
  const Signals room{decaying_noise(0.5, 0.5, 48000, 0.05F, 1), decaying_noise(0.5, 0.5, 48000, 0.05F, 2)};
  const Signals input{noise(9000, 3), noise(9000, 4)};
  succeed("mkdir sub");
  write_audio("sub/my room.wav", {room});
  write_audio("in.wav", {input});
  write_text("sub/room.chain", "convolver ir=\"my room.wav\" predelay=1ms");
  succeed("echoform render in.wav out.wav --chain sub/room.chain");
  const double gain = 1 / std::sqrt((energy(room[0]) + energy(room[1])) / 2);
  for (const int side : {0, 1}) {
    const Signal expected = scaled(delayed(convolved(input[side], room[side]), 48), gain);
    BOOST_TEST(sdr(part(expected, 0, 30000), read_audio("out.wav").channels[side]) > 110);
  }
}

BOOST_AUTO_TEST_CASE(resampling_keeps_the_gain) {
  for (const int file_rate : {16000, 44100, 96000}) {
    for (const size_t start : {0, 1000}) {
      write_audio("unit.wav", {{delayed(scaled(impulse(2000), 0.5), start)}, file_rate});
      Rig rig("convolver", 48000, {{"normalize", 0}});
      rig.load("unit.wav");
      const Signal response = rig.run(impulse(9600));
      for (const double hz : {50, 1000, 6000})
        BOOST_TEST(magnitude_at(response, hz, 48000) == 0.5, boost::test_tools::tolerance(0.005));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_new_file_crossfades_in) {
  write_audio("inverted.wav", {{scaled(delayed(impulse(9000), 8000), -1)}});
  Rig rig("convolver", 48000);
  rig.run(Signal(1000, 0.5F));
  rig.load("inverted.wav");
  const Signal output = rig.run(Signal(24000, 0.5F));
  BOOST_TEST(peak(part(mixed(output, delayed(output, 1), -1), 1)) < 0.001);
  BOOST_TEST(output.front() == 0.5F, boost::test_tools::tolerance(0.001F));
  BOOST_TEST(output.back() == -0.5F, boost::test_tools::tolerance(0.001F));
}

BOOST_AUTO_TEST_CASE(a_bad_file_is_logged_and_leaves_the_sound) {
  write_audio("half.wav", {{Signal{0.5F}}});
  write_audio("long.wav", {{noise(160001)}, 8000});
  write_audio("three.wav", {Signals(3, impulse(5))});
  write_audio("silent.wav", {{Signal(5)}});
  write_text("text.wav", "hello");
  Rig rig("convolver", 48000, {{"normalize", 0}});
  rig.load("half.wav");
  for (const auto& [file, cause] : {std::pair{"none.wav", "No such file"},
                                    {"long.wav", "longer than 20 s"},
                                    {"three.wav", "3 channels"},
                                    {"silent.wav", "silent"},
                                    {"text.wav", "not a readable"}}) {
    rig.load(file);
    BOOST_TEST(contains(rig.instance.take_error(), cause), file);
    BOOST_TEST((rig.run(noise(9000)) == scaled(noise(9000), 0.5)));
  }
  BOOST_TEST(fails_with("echoform render half.wav out.wav convolver ir=none.wav", 1, "none.wav': No such file"));
}

BOOST_AUTO_TEST_CASE(resampling_keeps_the_first_arrival_in_step_with_the_dry_sound) {
  for (const int file_rate : {16000, 44100, 96000}) {
    for (const int start : {0, 1, 2, 1000}) {
      write_audio("unit.wav", {{delayed(impulse(2000), start)}, file_rate});
      Rig rig("convolver", 48000, {{"normalize", 0}});
      rig.load("unit.wav");
      Signal late(9600);
      for (size_t i = 0; i < late.size(); ++i) {
        const double seconds = static_cast<double>(i) / 48000 - static_cast<double>(start) / file_rate;
        late[i] = static_cast<float>(0.25 * std::sin(2 * M_PI * 1000 * seconds));
      }
      // A sample's lateness would leave 18 dB.
      BOOST_TEST(sdr(part(late, 4800), part(rig.run(sine(9600, 1000, 48000)), 4800)) > 50, file_rate << " " << start);
    }
  }
}

Signal response_with(Values values, size_t frames) {
  values["normalize"] = 0;
  Rig rig("convolver", 48000, values);
  rig.load("room.wav");
  return rig.run(impulse(frames));
}

BOOST_AUTO_TEST_CASE(trims_cut_fade_and_reverse_in_that_order) {
  const Signal room = noise(48480);
  write_audio("room.wav", {{room}});
  Signal expected = joined({}, part(room, 480, 24480));
  for (size_t i = 12000; i < 24000; ++i) expected[i] *= std::pow(static_cast<float>(24000 - i) / 12000, 2.0F);
  std::reverse(expected.begin(), expected.end());
  const Signal drawn = trimmed(room, 48000, {.start_ms = 10, .length = 0.5F, .fade_out = 0.5F, .reverse = true});
  BOOST_TEST(drawn.size() == expected.size());
  BOOST_TEST(sdr(expected, drawn) > 110);
  expected.resize(50000);
  BOOST_TEST(
      sdr(expected, response_with({{"start", 10}, {"length", 0.5F}, {"fade_out", 0.5F}, {"reverse", 1}}, 50000)) > 110);
}

BOOST_AUTO_TEST_CASE(a_start_past_the_end_leaves_silence) {
  write_audio("room.wav", {{noise(480)}});
  BOOST_TEST(peak(response_with({{"start", 11}, {"stretch", 2}, {"reverse", 1}}, 2000)) == 0);
}

BOOST_AUTO_TEST_CASE(stretching_plays_the_response_like_a_tape) {
  write_audio("room.wav", {{sine(48000, 3000, 48000)}});
  for (const float stretch : {0.5F, 0.75F, 2.0F}) {
    const auto length = static_cast<size_t>(48000 * stretch);
    const Signal response = response_with({{"stretch", stretch}}, length + 1000);
    const Signal expected = sine(length, 3000 / stretch, 48000, 0.25F / stretch);
    BOOST_TEST(sdr(part(expected, 50, length - 50), part(response, 50)) > 60, stretch);
    BOOST_TEST(peak(part(response, length)) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(stretching_neither_aliases_nor_moves_the_direct_sound) {
  write_audio("room.wav", {{sine(9600, 20000, 48000)}});
  BOOST_TEST(peak(part(response_with({{"stretch", 0.5F}}, 4700), 100)) < 0.001);
  write_audio("room.wav", {{impulse(100)}});
  for (const float stretch : {0.6F, 2.0F})
    BOOST_TEST(sdr(impulse(200), response_with({{"stretch", stretch}}, 200)) > 50);
}

BOOST_AUTO_TEST_CASE(the_cuts_are_butterworth_filters) {
  write_audio("room.wav", {{impulse(2)}});
  const Signal response = response_with({{"low_cut", 100}, {"high_cut", 2000}}, 9600);
  for (const double hz : {25, 100, 500, 2000, 8000}) {
    const auto warped = [](double f) { return std::tan(M_PI * f / 48000); };
    const double loss = (1 + std::pow(warped(100) / warped(hz), 4)) * (1 + std::pow(warped(hz) / warped(2000), 4));
    BOOST_TEST(magnitude_at(response, hz, 48000) == 1 / std::sqrt(loss), boost::test_tools::tolerance(0.002));
  }
}

BOOST_AUTO_TEST_CASE(width_scales_the_difference_of_the_sides) {
  write_audio("room.wav", {{{0.75F}, {0.25F}}});
  for (const float width : {0.0F, 2.0F}) {
    Rig rig("convolver-stereo", 48000, {{"normalize", 0}, {"width", width}});
    rig.load("room.wav");
    BOOST_TEST((rig.run_all({impulse(1)}) == Signals{{0.5F + width / 4}, {0.5F - width / 4}}));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
