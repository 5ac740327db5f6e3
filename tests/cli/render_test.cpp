#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(render, InScratchFolder)

Signal rendered(const std::string& words, const std::string& name = "out.wav") {
  succeed("echoform render in.wav " + name + " " + words);
  return read_audio(name).channels[0];
}

BOOST_AUTO_TEST_CASE(the_tail_runs_across_silent_gaps_unless_refused) {
  write_audio("in.wav", {{impulse(100)}, 8000});
  const Signal out = rendered("comb delay=3s feedforward=0 feedback=0.02");
  // The third repeat, 0.02^3, is under -100 dBFS.
  BOOST_REQUIRE(out.size() == 2 * 24000 + 1);
  BOOST_TEST(out.back() == 0.02F * 0.02F);
  BOOST_TEST(rendered("--no-tail comb delay=3s").size() == 100U);
}

BOOST_AUTO_TEST_CASE(an_endless_tail_fades_out_with_a_warning) {
  write_audio("in.wav", {{sine(800, 100, 8000)}, 8000});
  BOOST_TEST(contains(shell("echoform render in.wav out.wav comb delay=100 feedback=0.999").err, "faded out"));
  const Signal out = read_audio("out.wav").channels[0];
  BOOST_TEST(out.size() <= 800 + 60 * 8000);
  BOOST_TEST(peak(part(out, out.size() - 80)) < 0.01);
}

BOOST_AUTO_TEST_CASE(normalize_peaks_at_minus_one_dbfs) {
  write_audio("in.wav", {{speech(16000, 1)}, 16000});
  BOOST_TEST(peak(rendered("--normalize comb gain=20")) == std::pow(10, -1.0 / 20), boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(integer_output_is_limited_with_a_warning) {
  const Signal tone = sine(4800, 100, 48000, 0.5F);
  write_audio("in.wav", {{tone}, 48000, SF_FORMAT_WAV | SF_FORMAT_PCM_16});
  BOOST_TEST(contains(shell("echoform render in.wav out.wav --no-tail comb feedforward=0 feedback=0 gain=12").err,
                      "clip by 6.0 dB"));
  Signal limited = scaled(tone, std::pow(10, 12.0 / 20));
  for (float& sample : limited) sample = std::clamp(sample, -1.0F, 1.0F);
  BOOST_TEST(sdr(limited, read_audio("out.wav").channels[0]) > 75);
}

BOOST_AUTO_TEST_CASE(a_preset_never_overrides_a_value) {
  write_audio("in.wav", {{impulse(1)}, 8000});
  BOOST_TEST(rendered("comb delay=10 normalize=off preset=slapback").at(80) == 0.6F);
}

BOOST_AUTO_TEST_CASE(a_chain_file_gives_what_its_words_give) {
  write_audio("in.wav", {{speech(16000, 1)}, 16000});
  write_text("my.chain", "\xEF\xBB\xBF# voice\r\nCOMB Delay = 0,25s  gain=-6 dB\r\nMultitap preset=Bounce pan1=1\r\n");
  BOOST_TEST((rendered("--chain my.chain") == rendered("comb delay=250 gain=-6 multitap preset=bounce")));
  write_text("bad.chain", "comb\n  dellay=3\n");
  BOOST_TEST(fails_with("echoform render in.wav out.wav --chain bad.chain", 2,
                        "bad.chain, line 2: no control of comb is called 'dellay'"));
  BOOST_TEST(fails_with("echoform render in.wav out.wav --chain none.chain", 1, "No such file"));
  BOOST_TEST(fails_with("echoform render in.wav out.wav --chain /dev/zero", 2, "at most 1 MiB"));
}

BOOST_AUTO_TEST_CASE(wrong_words_get_the_mend) {
  write_audio("in.wav", {{impulse(1)}});
  for (const auto& [words, piece] : {std::pair{"cmob", "did you mean 'comb'?"},
                                     {"comb feedbak=0", "did you mean 'feedback'?"},
                                     {"comb preset=slapbak", "did you mean 'slapback'?"},
                                     {"comb delay=6s", "0.005 to 5000 ms"},
                                     {"comb normalize=peek", "did you mean 'peak'?"},
                                     {"comb normalize=0.5", "whole number"},
                                     {"comb delay=3Hz", "give it in ms"},
                                     {"--normalise comb", "did you mean '--normalize'?"},
                                     {"delay", "the choices are cancel, chorus, comb"},
                                     {"reverb chamber", "write preset=chamber"},
                                     {"reverb decay 2", "write decay=VALUE"},
                                     {"convolver in.wav", "put ir= before"},
                                     {"in.wav", "put --chain before"},
                                     {"", "no effect is named"}}) {
    BOOST_TEST(fails_with(std::string("echoform render in.wav out.wav ") + words, 2, piece));
  }
  BOOST_TEST(fails_with("echoform rendre", 2, "did you mean 'render'?"));
  BOOST_TEST(fails_with("echoform", 2, "name a command"));
  BOOST_TEST(fails_with("echoform render none.wav out.wav comb", 1, "No such file"));
  BOOST_TEST(!exists("out.wav"));
}

BOOST_AUTO_TEST_CASE(a_setting_that_will_not_be_heard_gets_a_warning) {
  write_audio("in.wav", {{impulse(1)}, 8000});
  const auto warnings = [](const std::string& words) { return shell("echoform render in.wav out.wav " + words).err; };
  BOOST_TEST(contains(warnings("deecho delay=100"), "without mode=manual"));
  BOOST_TEST(contains(warnings("echo preset=dotted delay=500"), "without sync=off"));
  BOOST_TEST(contains(warnings("convolver"), "without ir=FILE"));
  BOOST_TEST(warnings("deecho delay=100 mode=manual echo preset=dotted delay=500 sync=off") == "");
}

BOOST_AUTO_TEST_CASE(options_and_paths_take_the_forms_that_people_type) {
  write_audio("in.wav", {{impulse(1)}, 8000});
  succeed("echoform clean in.wav out.wav --only Reverb --amount 0,5 && echoform clean in.wav out.wav --amount 70%");
  BOOST_TEST(fails_with("echoform clean in.wav out.wav --amount nan", 2, "nan"));
  BOOST_TEST(fails_with("echoform clean in.wav out.wav --amount 70", 2, "0 to 1"));
  BOOST_TEST(succeed("echoform help clean") == succeed("echoform clean --help"));
  succeed(R"(mkdir rooms && cp in.wav rooms && echoform render in.wav out.wav convolver 'ir=rooms\in.wav')");
}

BOOST_AUTO_TEST_CASE(list_shows_effects_controls_and_presets) {
  BOOST_TEST(contains(succeed("echoform list"), "multidelay"));
  const std::string comb = succeed("echoform list comb");
  for (const char* piece : {"0.005 to 5000 ms", "1 (loudness)", "resonator"}) BOOST_TEST(contains(comb, piece), piece);
  BOOST_TEST(fails_with("echoform list multitab", 2, "did you mean 'multitap'?"));
}

BOOST_AUTO_TEST_CASE(a_control_that_does_nothing_is_warned_of) {
  write_audio("in.wav", {{noise(100)}});
  BOOST_TEST(contains(shell("echoform render in.wav out.wav --no-tail hall freeze=on damping=0.5").err,
                      "does nothing while frozen"));
  BOOST_TEST(shell("echoform render in.wav out.wav --no-tail hall damping=0.5").err.empty());
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
