#include <boost/test/unit_test.hpp>
#include <cmath>

#include "chain/lv2/urid_map.hpp"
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

BOOST_AUTO_TEST_CASE(a_moved_project_still_opens) {
  succeed("mkdir project");
  write_audio("project/room.wav", {{Signal{0, 0.5F}}});
  Rig saved("convolver", 48000);
  saved.load(folder + "/project/room.wav");
  const std::string project = folder + "/project";
  LilvState* state =
      lilv_state_new_from_instance(saved.info.plugin, saved.instance.lilv(), host::urid_map(), project.c_str(),
                                   project.c_str(), project.c_str(), project.c_str(), nullptr, nullptr, 0, nullptr);
  lilv_state_save(saved.info.world, host::urid_map(), host::urid_unmap(), state, nullptr, project.c_str(), "state.ttl");
  lilv_state_free(state);
  succeed("mv project moved");

  Rig opened("convolver", 48000, {{"normalize", 0}});
  state = lilv_state_new_from_file(opened.info.world, host::urid_map(), nullptr, (folder + "/moved/state.ttl").c_str());
  BOOST_REQUIRE(state != nullptr);
  opened.instance.restore(state);
  lilv_state_free(state);
  BOOST_TEST((opened.run(impulse(3)) == Signal{0, 0.5F, 0}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
