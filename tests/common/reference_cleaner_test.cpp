#include "common/offline/cancel/reference_cleaner.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/echoes.hpp"
#include "tests/support/loudspeakers.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(reference_cleaner)

constexpr int rate = 8000;
constexpr size_t second = rate;

struct Cleaned {
  Signals samples;
  FoundReference found;
};

Cleaned without(Signals recording, const Signal& reference, int threads = 1) {
  MemoryTrack track(std::move(recording), rate);
  const FoundReference found = remove_reference(track, MemoryTrack({reference}, rate), threads, [](double) {});
  return {std::move(track.samples), found};
}

BOOST_AUTO_TEST_CASE(is_clean_from_the_first_sample_with_a_minute_either_way) {
  const Signal guest = speech(rate, 10);
  const Signal echo = echo_of(guest, rate);
  const Cleaned early = without({echo}, joined(noise(60 * second, 1, 0.01F), guest));
  BOOST_TEST(std::abs(early.found.offset_s.value_or(0) + 59.94) < 0.001);
  BOOST_TEST(loss_db(echo, early.samples[0], rate, 0, 0.5) > 30);
  BOOST_TEST(loss_db(echo, early.samples[0], rate, 0, 10) > 35);
  BOOST_TEST(early.found.removed_share > 0.999);

  const Signal late_echo = joined(Signal(60 * second), echo);
  const Cleaned late = without({late_echo}, guest);
  BOOST_TEST(std::abs(late.found.offset_s.value_or(0) - 60.06) < 0.001);
  BOOST_TEST(loss_db(late_echo, late.samples[0], rate, 60, 60.5) > 30);
}

BOOST_AUTO_TEST_CASE(keeps_the_host_who_talks_throughout) {
  const Signal guest = speech(rate, 12);
  const Signal host = speech(rate, 12, 12);
  const Signal recording = mixed(host, echo_of(guest, rate, {.delay_s = 1.5, .gain = 0.2, .ppm = 80}));
  BOOST_TEST(sdr(host, without({recording}, guest).samples[0]) > sdr(host, recording) + 5);
}

BOOST_AUTO_TEST_CASE(follows_an_edit) {
  const Signal guest = speech(rate, 24);
  const Signal echo = echo_of(guest, rate);
  const Signal edited = joined(joined({}, part(echo, 0, 9 * second)), part(echo, 14 * second));
  const Signal cleaned = without({edited}, guest).samples[0];
  BOOST_TEST(loss_db(edited, cleaned, rate, 0, 8.9) > 30);
  BOOST_TEST(loss_db(edited, cleaned, rate, 9.1, 19) > 30);
}

BOOST_AUTO_TEST_CASE(a_reference_that_is_not_there_changes_nothing) {
  const Signal host = speech(rate, 10, 12);
  for (const Signal& reference : {speech(rate, 10), Signal(second), Signal()}) {
    const Cleaned result = without({host}, reference);
    BOOST_TEST(!result.found.offset_s);
    BOOST_TEST((result.samples[0] == host));
  }
}

BOOST_AUTO_TEST_CASE(the_host_is_kept_although_the_guests_track_has_a_faint_copy) {
  const Signal host = joined(speech(rate, 8, 12), Signal(8 * second));
  const Signal guest =
      mixed(joined(Signal(8 * second), speech(rate, 8)), echo_of(host, rate, {.delay_s = 0.2, .gain = 0.05}));
  const Signal recording = mixed(host, echo_of(guest, rate, {.delay_s = 0.15, .gain = 0.1, .seed = 2}));
  const Cleaned result = without({recording}, guest);
  BOOST_TEST(std::abs(result.found.offset_s.value_or(0) - 0.15) < 0.001);
  BOOST_TEST(sdr(part(host, 0, 8 * second), result.samples[0]) > 30);
  BOOST_TEST(loss_db(recording, result.samples[0], rate, 9, 16) > 25);
}

BOOST_AUTO_TEST_CASE(each_channel_is_on_its_own_with_any_number_of_threads) {
  const Signal guest = speech(rate, 5);
  const Signals recording{speech(rate, 5, 12), echo_of(guest, rate)};
  const Signals cleaned = without(recording, guest).samples;
  BOOST_TEST((cleaned[0] == recording[0]));
  BOOST_TEST(loss_db(recording[1], cleaned[1], rate, 0, 5) > 35);
  BOOST_TEST((without(recording, guest, 2).samples == cleaned));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
