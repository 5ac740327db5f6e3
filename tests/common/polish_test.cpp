#include "common/room/polish.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numeric>

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(polish)

constexpr double rate = 48000;
/// At 500 Hz and at 3 kHz.
constexpr int low_cell = 16;
constexpr int high_cell = 96;

Cells flat(float power) {
  Cells cells;
  cells.fill(power);
  return cells;
}

/// Every fifth cell is a harmonic of power 1.
Cells harmonics(float valley_power) {
  Cells cells = flat(valley_power);
  for (int k = 0; k < cell_count; k += 5) cells[k] = 1;
  return cells;
}

BOOST_AUTO_TEST_CASE(a_low_sound_that_was_cut_off_dies_away_with_a_time_constant_of_10_ms) {
  Polish polish(room_framing(rate));
  polish.gains(flat(1), flat(1));
  constexpr float left = 1e-6F;
  for (const double after_s : {0.008, 0.016, 0.024}) {
    const Cells gains = polish.gains(flat(1), flat(left));
    const double power = left * gains[low_cell] * gains[low_cell];
    BOOST_TEST(power == std::exp(-after_s / 0.01), boost::test_tools::tolerance(0.02));
    BOOST_TEST(gains[high_cell] == 1, boost::test_tools::tolerance(0.01F));
  }
}

BOOST_AUTO_TEST_CASE(a_sound_from_which_nothing_was_removed_stays_as_it_is) {
  Polish polish(room_framing(rate));
  for (const Cells& powers : {harmonics(0.1F), flat(1e-4F), flat(0), harmonics(0.01F)}) {
    for (const float gain : polish.gains(powers, powers)) BOOST_TEST(gain == 1, boost::test_tools::tolerance(0.001F));
  }
}

BOOST_AUTO_TEST_CASE(valleys_sink_and_the_level_stays) {
  const Cells result = harmonics(0.1F);
  const Cells gains = Polish(room_framing(rate)).gains(flat(10), result);
  // A valley 10 dB deep becomes 16 dB deep.
  BOOST_TEST(20 * std::log10(gains[50] / gains[52]) == 6, boost::test_tools::tolerance(0.05F));
  double after = 0;
  for (int k = 50; k < 55; ++k) after += gains[k] * gains[k] * result[k];
  BOOST_TEST(after == std::reduce(&result[50], &result[55], 0.0), boost::test_tools::tolerance(0.02));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
