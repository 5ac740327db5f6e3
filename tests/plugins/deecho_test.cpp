#include <boost/test/unit_test.hpp>
#include <iterator>
#include <random>
#include <sstream>

#include "common/offline/deecho/echo_cleaner.hpp"
#include "tests/support/echoes.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(deecho)

constexpr int rate = 16000;
constexpr const char* state_key = "urn:echoform:deecho#state";

View between(const Signal& signal, double from_s, double to_s = 1e6) {
  return part(signal, static_cast<size_t>(from_s * rate), static_cast<size_t>(to_s * rate));
}

double live_sdr(const std::vector<TestEcho>& echoes, double from_s, double seconds = 12) {
  const Signal voice = speech(rate, seconds);
  return sdr(between(voice, from_s), between(Rig("deecho", rate).run(with_echoes(voice, rate, echoes)), from_s));
}

// The speech starts at 0.2 s.
BOOST_AUTO_TEST_CASE(it_locks_within_three_seconds_of_the_first_echo) {
  for (const TestEcho echo :
       {TestEcho{0.015, 0.5}, {0.10013, -0.3}, {0.6875, 0.9195}, {0.3, 0.6, 1200}, {0.125, 1}, {1.3, 0.5}, {2, 0.5}}) {
    const double lock_s = 0.2 + echo.delay_s + 3;
    BOOST_TEST(live_sdr({echo}, lock_s, lock_s + 1) > 25, echo.delay_s << ": " << live_sdr({echo}, lock_s, lock_s + 1));
  }
}

BOOST_AUTO_TEST_CASE(it_finds_four_echoes) {
  BOOST_TEST(live_sdr({{0.0712, 0.25}, {0.3111, -0.2}, {0.5234, 0.22}, {1.1011, 0.18}}, 8) > 35);
}

BOOST_AUTO_TEST_CASE(weak_echoes_that_hide_each_other_are_found_together) {
  for (const double first_s : {0.027, 0.13, 0.29})
    BOOST_TEST(live_sdr({{first_s, 0.25}, {0.0448, 0.2}, {0.4057, -0.25}}, 3.6, 4.6) > 25, first_s);
}

BOOST_AUTO_TEST_CASE(a_noisy_pause_is_not_the_end_of_an_echo) {
  const Signal voice = joined(joined(speech(rate, 6), Signal(size_t{2} * rate)), speech(rate, 1, 1));
  const Signal hiss = noise(voice.size(), 1, 0.006F);
  // The true inverse leaves the hiss, raised by 1 / (1 - a^2).
  const double best = db(energy(between(voice, 8)) / energy(between(hiss, 8)) * (1 - 0.6 * 0.6));
  const Signal output = Rig("deecho", rate).run(mixed(with_echoes(voice, rate, {{0.1, 0.6}}), hiss));
  BOOST_TEST(sdr(between(voice, 8), between(output, 8)) > best - 1);
}

BOOST_AUTO_TEST_CASE(it_follows_a_change_within_five_seconds) {
  for (const double at_s : {7.5, 9.1, 11.4}) {
    BOOST_TEST(live_sdr({{0.25, 0.6, 0, 0, at_s}, {0.4, 0.5, 0, at_s}}, at_s + 5, at_s + 7) > 25);
    BOOST_TEST(live_sdr({{0.25, 0.3, 0, 0, at_s}, {0.25, 0.7, 0, at_s}}, at_s + 5, at_s + 7) > 25);
    BOOST_TEST(live_sdr({{0.25, 0.6, 0, 0, at_s}, {0.2505, 0.6, 0, at_s}}, at_s + 5, at_s + 7) > 25);
    BOOST_TEST(live_sdr({{0.8, 0.7, 0, at_s}}, at_s + 5, at_s + 7) > 20);
    BOOST_TEST(live_sdr({{0.3, 1, 0, at_s}}, at_s + 5, at_s + 7) > 15);
  }
}

BOOST_AUTO_TEST_CASE(it_lets_go_when_the_echo_is_gone) {
  const Signal input = with_echoes(speech(rate, 14), rate, {{0.25, 0.7, 0, 0, 8}});
  Rig rig("deecho", rate);
  BOOST_TEST(sdr(between(input, 12), between(rig.run(input), 12)) > 200);
  BOOST_TEST(rig.get("found_delay") == 0);
}

BOOST_AUTO_TEST_CASE(it_holds_its_estimate_through_silence_and_noise) {
  const Signal voice = joined(joined(speech(rate, 7), Signal(size_t{20} * rate)), speech(rate, 1, 1));
  for (const float hiss : {0.0F, 1e-3F}) {
    Rig rig("deecho", rate);
    const Signal output = rig.run(mixed(with_echoes(voice, rate, {{0.25, 0.7}}), noise(voice.size(), 1, hiss)));
    BOOST_TEST(sdr(between(voice, 27), between(output, 27)) > 28);
    BOOST_TEST(rig.get("found_delay") == 250, boost::test_tools::tolerance(1e-4F));
    BOOST_TEST(rig.get("found_strength") == 0.7F, boost::test_tools::tolerance(0.02F));
    BOOST_TEST(rig.get("confidence") > 0.5F);
  }
}

BOOST_AUTO_TEST_CASE(a_doubled_stream_stays_quiet_when_muted) {
  const Signal input = joined(with_echoes(speech(rate, 6), rate, {{0.05, 1}}), Signal(size_t{3} * rate));
  BOOST_TEST(peak(between(Rig("deecho", rate).run(input), 6.5)) < 1e-4);
}

BOOST_AUTO_TEST_CASE(inserted_in_mid_sentence_it_stops_ringing) {
  const Signal voice = speech(rate, 16);
  const Signal output = Rig("deecho", rate).run(joined({}, between(with_echoes(voice, rate, {{0.25, 1}}), 2)));
  BOOST_TEST(sdr(between(voice, 10), between(output, 8)) > 18);
}

BOOST_AUTO_TEST_CASE(with_no_echo_it_changes_no_bit) {
  for (const Signal& input : {speech(rate, 20), convolved(speech(rate, 12), decaying_noise(0.6, 0.6, rate, 0.05F)),
                              drum_loop(rate, 15), held_note(rate, 10)}) {
    BOOST_TEST((Rig("deecho", rate).run(input) == input), input.size() / rate << " s");
  }
}

/// Strings by Karplus and Strong.
Signal plucked(const std::vector<size_t>& periods, size_t note_length) {
  Signal tune;
  for (const size_t period : periods) {
    Signal note = joined(noise(period + 1, period, 0.1F), Signal(note_length));
    for (size_t i = period + 1; i < note.size(); ++i) note[i] = 0.498F * (note[i - period] + note[i - period - 1]);
    tune = joined(tune, note);
  }
  return tune;
}

void expect_untouched(const Signal& input, int its_rate) {
  BOOST_TEST((Rig("deecho", its_rate).run(input) == input));
  MemoryTrack track({input}, its_rate);
  remove_echoes(
      track, [](double) {}, 1);
  BOOST_TEST((track.samples[0] == input));
}

BOOST_AUTO_TEST_CASE(plucked_notes_are_no_echoes_of_themselves) {
  constexpr int full_rate = 48000;
  const Signal tune = plucked({570, 762, 507, 855, 570, 678, 762, 507, 570, 855, 678, 762}, full_rate / 2);
  expect_untouched(joined(tune, speech(full_rate, 4)), full_rate);
}

BOOST_AUTO_TEST_CASE(long_notes_are_no_echoes_at_a_common_multiple_of_their_periods) {
  constexpr std::array scale{0, 2, 4, 5, 7, 9, 12};
  for (unsigned seed = 0; seed < 8; ++seed) {
    std::mt19937 random(seed);
    const auto root = static_cast<double>(100 + random() % 140);
    std::vector<size_t> periods(10);
    for (size_t& period : periods) period = std::lround(root * std::exp2(scale[random() % scale.size()] / -12.0));
    BOOST_TEST_CONTEXT("seed " << seed) expect_untouched(plucked(periods, rate * 3 / 4), rate);
  }
}

BOOST_AUTO_TEST_CASE(stereo_fits_each_channel) {
  const Signal voice = speech(rate, 8);
  const Signals output =
      Rig("deecho-stereo", rate)
          .run_all({with_echoes(voice, rate, {{0.3, 0.7}}), with_echoes(voice, rate, {{0.30004, -0.3}})});
  for (const Signal& channel : output) BOOST_TEST(sdr(between(voice, 4), between(channel, 4)) > 35);
}

BOOST_AUTO_TEST_CASE(hold_freezes_what_was_found_and_saves_it) {
  const std::vector<TestEcho> echoes{{0.3, 0.5, 1200}, {0.11113, -0.3}};
  Rig rig("deecho", rate);
  rig.run(with_echoes(speech(rate, 8), rate, echoes));
  rig.set({{"mode", 1}});
  const std::string state = rig.instance.saved_text(state_key);
  rig.run(speech(rate, 8));
  BOOST_TEST(rig.instance.saved_text(state_key) == state);

  const Signal voice = speech(rate, 2, 10);
  Rig restored("deecho", rate, {{"mode", 1}});
  restored.instance.restore_text(state_key, state);
  restored.reactivate();
  BOOST_TEST(sdr(voice, restored.run(with_echoes(voice, rate, echoes))) > 35);
}

BOOST_AUTO_TEST_CASE(state_of_version_1_opens_at_any_rate) {
  std::string filter = "1 16000 filter 0 1600 0.5 1580";
  for (int j = 0; j < 80; ++j) filter += j == 20 ? " 0.5" : " 0";
  for (const std::string& state : {std::string("1 16000 copy 0 1600 0.5"), filter}) {
    for (const int at_rate : {16000, 48000}) {
      Rig rig("deecho", at_rate, {{"mode", 1}});
      rig.instance.restore_text(state_key, state);
      const Signal voice = speech(at_rate, 1);
      BOOST_TEST(sdr(voice, rig.run(with_echoes(voice, at_rate, {{0.1, 0.5}}))) > 35);
    }
  }
}

/// As release 1.0.0 saved it in mono, after hearing one plain echo and one muffled.
constexpr const char* released_state =
    "1 16000 copy 0 1778.0002453885934 -0.300151289 filter 0 4800.3292285302505 0.504805326 4780 -0.000143968631 "
    "0.000533438055 0.00024093801 2.03383133e-05 -0.000201616625 0.000144613688 -0.000246990123 0.00052303914 "
    "0.000149492203 -8.83348184e-05 0.00018838828 -0.000202972005 0.000334548909 -0.000224836404 0.000472638756 "
    "0.000237752742 -5.38088316e-05 3.99776618e-05 -0.000352283823 0.000113250433 0.188678473 0.11706382 "
    "0.0732498318 0.0454752892 0.0284570772 0.0179486331 0.0116097471 0.00682047149 0.00403622491 0.00329178758 "
    "0.00218861341 0.00111216307 -4.97660112e-05 0.000214602769 7.98337132e-05 0.000309359049 0.0001493491 "
    "5.68869327e-05 0.00025374096 0.000611807453 0.000103414342 -0.000258419575 -0.000121552708 -0.000798167079 "
    "0.000290663709 0.000769582228 0.000224148927 7.46068617e-05 0.000348885224 0.000508525758 -0.000172835396 "
    "-0.0002307869 -0.000405887753 0.000114025293 0.000198789916 0.000308526069 -5.96832069e-05 -0.000264854025 "
    "0.000191944491 0.000716406736 0.000283395755 -0.000747141545 -0.000311945128 0.000151373519 0.000614147342 "
    "-0.000585233385 0.00035322574 0.000148817853 0.00028986932 0.000514566316 -0.000349157897 -0.0005212549 "
    "8.31766083e-05 -9.46560795e-06 0.000119542179 -0.000275921891 0.000373494957 0.00016165839 0.000578258885 "
    "-0.000644737971";

BOOST_AUTO_TEST_CASE(a_state_of_the_first_release_sounds_the_same) {
  std::istringstream words(released_state);
  const std::vector<std::string> fields(std::istream_iterator<std::string>(words), {});
  const Signal input = with_echoes(speech(rate, 2), rate, {{0.3, 0.5, 1200}, {0.111125, -0.3}});
  // The inverse that the format defines, with the copy's delay rounded by a four-thousandth of a sample.
  Signal expected = input;
  std::vector<std::pair<size_t, float>> taps{{1778, std::stof(fields.at(5))}};
  for (size_t j = 0; j < 80; ++j) taps.emplace_back(4780 + j, std::stof(fields.at(11 + j)));
  for (size_t i = 0; i < input.size(); ++i) {
    for (const auto& [lag, tap] : taps) expected[i] -= lag <= i ? tap * expected[i - lag] : 0;
  }
  Rig rig("deecho", rate, {{"mode", 1}});
  rig.instance.restore_text(state_key, released_state);
  BOOST_TEST(sdr(expected, rig.run(input)) > 75);
  BOOST_TEST(rig.instance.saved_text(state_key) == released_state);
}

// Version 1 does not say whether it was saved in mono, or in stereo with no echo on the right.
BOOST_AUTO_TEST_CASE(a_state_for_the_left_alone_cleans_the_right_if_that_has_the_echo_too) {
  const Signal voice = speech(rate, 3);
  const Signal other = speech(rate, 3, 9);
  const auto echoed = [](const Signal& sound) {
    return with_echoes(sound, rate, {{0.3, 0.5, 1200}, {0.111125, -0.3}});
  };
  const auto right_of = [&](const Signal& right) {
    Rig rig("deecho-stereo", rate, {{"mode", 1}});
    rig.instance.restore_text(state_key, released_state);
    return rig.run_all({echoed(voice), right})[1];
  };
  BOOST_TEST(sdr(voice, right_of(echoed(voice))) > 35);
  BOOST_TEST(sdr(between(other, 0.5), between(right_of(echoed(other)), 0.5)) > 35);
  BOOST_TEST((right_of(other) == other));
}

BOOST_AUTO_TEST_CASE(damaged_state_is_refused) {
  Rig rig("deecho", rate);
  for (const char* state :
       {"x", "2 16000", "1 16000 copy 0 1600", "1 16000 copy 7 1600 0.5", "1 16000 copy 0 1e9 0.5",
        "1 16000 copy 0 1600 nan", "1 0 copy 0 1600 0.5", "4 16000 1", "3 16000 1 filter 0 1600 0.5 1580 99999",
        "2 16000 1 copy 1 1600 0.5", "2 16000 1 doubling 0 80 1.5", "2 16000 1 path 0 1600 0.5 0.5 0 0",
        "2 16000 1 path 0 1600 0 0.5 -3 0", "2 16000 1 response 0 16000 0 1 0.5",
        "2 16000 1 path 0 1600 0 0.5 0 0 response 0 16000 0 99999999999 0.5"}) {
    BOOST_CHECK_THROW(rig.instance.restore_text(state_key, state), std::runtime_error);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
