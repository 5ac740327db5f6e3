#include <boost/test/unit_test.hpp>

#include "common/offline/deecho/textbook.hpp"
#include "common/removers/deecho/copies/copy.hpp"
#include "tests/support/echoes.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(echo_cleaner)

constexpr int rate = 16000;

struct Cleaned {
  explicit Cleaned(const Signal& input, int at_rate = rate)
      : track({input}, at_rate), echoes(remove_echoes(track, [](double) {})) {}
  [[nodiscard]] const Signal& output() const { return track.samples[0]; }

  MemoryTrack track;
  std::vector<FoundEcho> echoes;
};

double cleaned_sdr(const std::vector<TestEcho>& echoes, double seconds = 12) {
  const Signal voice = speech(rate, seconds);
  return sdr(voice, Cleaned(with_echoes(voice, rate, echoes)).output());
}

BOOST_AUTO_TEST_CASE(textbook_strength_is_the_published_root) {
  BOOST_TEST(textbook_strength(4651, 2318) == 0.92, boost::test_tools::tolerance(0.005));
  BOOST_TEST(textbook_strength(1.25, -0.5) == -0.5, boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(textbook_method_finds_a_plain_echo) {
  const Signal voice = speech(rate, 20);
  MemoryTrack track({with_echoes(voice, rate, {{0.6875, 0.6}})}, rate);
  BOOST_TEST(remove_echo_by_textbook(track, [](double) {}).at(0).delay_s == 0.6875);
  BOOST_TEST(sdr(voice, track.samples[0]) > 15);
}

BOOST_AUTO_TEST_CASE(one_echo_is_measured_and_removed) {
  for (const int at_rate : {8000, 44100, 96000}) {
    const Signal voice = speech(at_rate, 6);
    const Cleaned cleaned(with_echoes(voice, at_rate, {{0.21337, -0.55}}), at_rate);
    BOOST_REQUIRE(cleaned.echoes.size() == 1U);
    BOOST_TEST(cleaned.echoes[0].delay_s == 0.21337, boost::test_tools::tolerance(1e-5));
    BOOST_TEST(cleaned.echoes[0].strength == -0.55, boost::test_tools::tolerance(0.01));
    BOOST_TEST(sdr(voice, cleaned.output()) > 40);
  }
}

BOOST_AUTO_TEST_CASE(echoes_of_every_kind_are_removed) {
  BOOST_TEST(cleaned_sdr({{0.6875, 0.9195}}) > 50);
  BOOST_TEST(cleaned_sdr({{0.015, 0.5}}) > 35);
  BOOST_TEST(cleaned_sdr({{2, 0.5}}) > 50);
  BOOST_TEST(cleaned_sdr({{0.125, 1}}) > 25);
  BOOST_TEST(cleaned_sdr({{0.30012, 0.6, 1200}}) > 35);
  BOOST_TEST(cleaned_sdr({{0.0712, 0.25}, {0.3111, -0.2}, {0.5234, 0.22}, {1.1011, 0.18}}) > 40);
}

BOOST_AUTO_TEST_CASE(an_echo_may_start_stop_or_move) {
  for (const double from_s : {5.5, 9.1, 13.0}) BOOST_TEST(cleaned_sdr({{0.25, 0.8, 0, from_s}}, 20) > 40);
  BOOST_TEST(cleaned_sdr({{0.25, 0.8, 0, 0, 9.1}}, 20) > 40);
  BOOST_TEST(cleaned_sdr({{0.25, 0.6, 0, 0, 12.3}, {0.4, 0.5, 0, 12.3}}, 20) > 40);
  BOOST_TEST(cleaned_sdr({{0.25, 0.6, 0, 0, 8.5}, {0.2505, 0.6, 0, 8.5}}, 20) > 30);
  BOOST_TEST(cleaned_sdr({{0.25, 0.3, 0, 0, 8.5}, {0.25, 0.7, 0, 8.5}}, 20) > 30);
  BOOST_TEST(cleaned_sdr({{0.25, 0.4}, {0.6, 0.4, 0, 5.2, 15}}, 20) > 35);
}

BOOST_AUTO_TEST_CASE(a_long_file_has_one_entry_and_no_seams) {
  const Signal voice = joined(joined(speech(rate, 24), Signal(size_t{40} * rate)), speech(rate, 20, 3));
  const Cleaned cleaned(with_echoes(voice, rate, {{0.3, 0.7}}));
  BOOST_TEST(cleaned.echoes.size() == 1U);
  BOOST_TEST(sdr(voice, cleaned.output()) > 50);
}

BOOST_AUTO_TEST_CASE(of_a_louder_copy_the_louder_is_kept) {
  const Signal voice = joined(speech(rate, 12), Signal(rate));
  for (const double gain : {2.0, 1.2}) {
    const Cleaned cleaned(with_echoes(voice, rate, {{0.25, gain}}));
    BOOST_TEST(cleaned.echoes.at(0).strength == gain, boost::test_tools::tolerance(0.01));
    BOOST_TEST(sdr(scaled(delayed(voice, 4000), gain), cleaned.output()) > 40);
  }
}

BOOST_AUTO_TEST_CASE(a_strong_echo_cut_in_mid_sentence_does_not_ring) {
  const Signal voice = speech(rate, 16);
  const Signal cut = joined({}, part(with_echoes(voice, rate, {{0.25, 1}}), 30000));
  BOOST_TEST(sdr(part(voice, 30000), Cleaned(cut).output()) > 20);
}

BOOST_AUTO_TEST_CASE(sound_with_no_echo_is_not_touched) {
  for (const Signal& input :
       {speech(rate, 20), convolved(speech(rate, 12), decaying_noise(0.6, 0.6, rate, 0.05F)), drum_loop(rate, 12),
        held_note(rate, 8), noise(50000), Signal(50000), Signal(3, 0.5F), Signal()}) {
    const Cleaned cleaned(input);
    BOOST_TEST(cleaned.echoes.empty());
    BOOST_TEST((cleaned.output() == input));
  }
}

BOOST_AUTO_TEST_CASE(a_plain_echo_of_the_highest_gain_is_stable_at_any_fraction) {
  for (double fraction = 0; fraction < 1; fraction += 0.05) {
    const Copy echo = Copy::plain(1000 + fraction, max_loop_gain);
    double highest = 0;
    for (int k = 0; k <= 500; ++k) highest = std::max(highest, magnitude_at(echo.taps, k, 1000));
    BOOST_TEST(highest < 1);
    BOOST_TEST(peak_gain(echo.taps) == highest, boost::test_tools::tolerance(0.005));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
