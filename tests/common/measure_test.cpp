#include <boost/test/unit_test.hpp>
#include <cmath>

#include "common/measure/acoustics.hpp"
#include "common/measure/levels.hpp"
#include "common/measure/spectra.hpp"
#include "common/offline/deecho/textbook.hpp"
#include "tests/support/echoes.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(measure)

namespace tt = boost::test_tools;

/// Decaying noise with no direct sound, whose first samples have unit peak.
Signal pure_decay(double rt60_s, double seconds, unsigned seed = 1) {
  return decaying_noise(rt60_s, seconds, 48000, 1, seed);
}

BOOST_AUTO_TEST_CASE(known_decays_come_out_within_2_percent) {
  for (const double rt60_s : {0.3, 1.0, 4.0}) {
    const DecayMeasures measures = measure_acoustics({pure_decay(rt60_s, 1.5 * rt60_s)}, 48000).broadband.measures;
    BOOST_TEST(measures.t20_s.value() == rt60_s, tt::tolerance(0.02));
    BOOST_TEST(measures.t30_s.value() == rt60_s, tt::tolerance(0.02));
    BOOST_TEST(measures.edt_s.value() == rt60_s, tt::tolerance(0.04));
  }
}

BOOST_AUTO_TEST_CASE(over_a_floor_at_minus_45_db_they_are_within_5_percent) {
  for (const double rt60_s : {0.3, 1.0, 4.0}) {
    for (unsigned seed = 1; seed <= 3; ++seed) {
      const Signal decay = pure_decay(rt60_s, 2 * rt60_s, seed);
      const DecayMeasures measures =
          measure_acoustics({mixed(decay, noise(decay.size(), seed + 9, 1), std::pow(10, -45.0 / 20))}, 48000)
              .broadband.measures;
      BOOST_TEST(measures.t20_s.value() == rt60_s, tt::tolerance(0.05));
      BOOST_TEST(measures.t30_s.value() == rt60_s, tt::tolerance(0.05));
    }
  }
}

BOOST_AUTO_TEST_CASE(too_small_a_range_gives_no_figure) {
  const Acoustics noisy =
      measure_acoustics({mixed(pure_decay(1, 2), noise(96000, 9, 1), std::pow(10, -25.0 / 20))}, 48000);
  BOOST_TEST(noisy.broadband.measures.range_db == 25, tt::tolerance(0.08));
  BOOST_TEST((noisy.broadband.measures.edt_s && !noisy.rt60_s()));
  for (const Signal& response : {pure_decay(3, 1), noise(48000), Signal(100), impulse(1), impulse(5000), Signal()})
    BOOST_TEST(!measure_acoustics({response}, 48000).rt60_s());
}

BOOST_AUTO_TEST_CASE(energy_ratios_follow_the_exponential) {
  const double per_s = std::log(1e6);
  const DecayMeasures measures = measure_acoustics({pure_decay(1, 1.5)}, 48000).broadband.measures;
  BOOST_TEST(std::abs(measures.c50_db.value() - db(std::exp(0.05 * per_s) - 1)) < 0.3);
  BOOST_TEST(std::abs(measures.c80_db.value() - db(std::exp(0.08 * per_s) - 1)) < 0.3);
  BOOST_TEST(measures.d50.value() == 1 - std::exp(-0.05 * per_s), tt::tolerance(0.03));
  BOOST_TEST(measures.delay_spread_s.value() == 1 / per_s, tt::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(each_octave_has_its_own_time) {
  Signal response(96000);
  for (const auto& [hz, rt60_s] : {std::pair{250.0, 1.5}, {4000.0, 0.5}}) {
    for (size_t n = 0; n < response.size(); ++n)
      response[n] += static_cast<float>(std::sin(2 * M_PI * hz * static_cast<double>(n) / 48000) *
                                        std::pow(1e-3, static_cast<double>(n) / 48000 / rt60_s));
  }
  const auto octaves = measure_acoustics({response}, 48000).octaves;
  BOOST_TEST(octaves.at(1).measures.t30_s.value() == 1.5, tt::tolerance(0.02));
  BOOST_TEST(octaves.at(5).measures.t30_s.value() == 0.5, tt::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(an_octave_too_narrow_for_its_decay_has_no_time) {
  // Bandwidth times time is 88 Hz x 0.08 s = 7 at 125 Hz, and 226 at 4 kHz. ISO 3382-2 asks for 16.
  const auto octaves = measure_acoustics({pure_decay(0.08, 0.3)}, 48000).octaves;
  BOOST_TEST(!octaves.at(0).measures.t20_s);
  BOOST_TEST(octaves.at(5).measures.t20_s.value() == 0.08, tt::tolerance(0.15));
}

BOOST_AUTO_TEST_CASE(the_ends_of_the_size_range_follow_eyring) {
  // A 3 x 4.2 x 5.7 m room has 71.8 m^3 and 107.3 m^2.
  const auto size_when_absorbing = [](double share) {
    const double rt60_s = 0.161 * 71.8 / (107.3 * -std::log(1 - share));
    return measure_acoustics({pure_decay(rt60_s, 1.5 * rt60_s)}, 48000).size.value();
  };
  BOOST_TEST(size_when_absorbing(0.1).least_m3 == 71.8, tt::tolerance(0.07));
  BOOST_TEST(size_when_absorbing(0.4).most_length_m == 5.7, tt::tolerance(0.03));
}

BOOST_AUTO_TEST_CASE(spectra_show_a_sine_at_its_time_pitch_and_level) {
  // Both fall on a bin of any frame of 2^k samples.
  const Signal tones = joined(sine(48000, 750, 48000, 1), sine(48000, 3000, 48000, 0.5F));
  const auto power_at = [](const Binned<float>& spectrum, double hz) {
    return spectrum.values.at(std::lround(hz / spectrum.bin_hz));
  };
  const auto columns = spectrogram(tones, 48000, 2);
  BOOST_TEST(power_at(columns.at(0), 750) == 1.0F, tt::tolerance(1e-3F));
  BOOST_TEST(power_at(columns.at(0), 3000) < 1e-9F);
  BOOST_TEST(power_at(columns.at(1), 3000) == 0.25F, tt::tolerance(1e-3F));

  const MemoryTrack track({sine(48000, 750, 48000, 1), Signal(48000)}, 48000);
  BOOST_TEST(power_at(mean_spectrum(track), 750) == 0.5F, tt::tolerance(1e-3F));
}

BOOST_AUTO_TEST_CASE(reflections_the_direct_ratio_and_the_size_of_a_room) {
  // By Eyring, a 3 x 4.2 x 5.7 m room that absorbs 20% has 0.161 * 71.8 / (107.3 * 0.223) = 0.48 s.
  Signal response = decaying_noise(0.48, 0.8, 48000, 0.02F);
  response[480] = 0.5F;
  response[960] = -0.3F;
  const Acoustics room = measure_acoustics({delayed(response, 700)}, 48000);
  BOOST_REQUIRE(room.reflections.size() == 2U);
  BOOST_TEST(room.reflections[0].delay_s == 0.01);
  BOOST_TEST(room.reflections[1].strength == -0.3, tt::tolerance(1e-6));
  BOOST_TEST(std::abs(room.broadband.measures.direct_to_reverberant_db.value() -
                      db(energy(part(response, 0, 120)) / energy(part(response, 120)))) < 0.05);
  BOOST_TEST((room.size.value().least_m3 < 71.8 && room.size->most_m3 > 71.8));
}

BOOST_AUTO_TEST_CASE(loudness_follows_bs_1770) {
  // The standard: a full-scale sine of 997 Hz in one channel reads -3.01 LKFS. Gating ignores the quiet half.
  for (const int rate : {44100, 48000, 96000}) {
    const MemoryTrack track({joined(sine(size_t{20} * rate, 997, rate, 1e-3F), sine(size_t{20} * rate, 997, rate, 1))},
                            rate);
    const Levels levels = measure_levels(track, 8, [](double) {});
    BOOST_TEST(std::abs(levels.loudness_lufs.value() + 3.01) < 0.1);
    BOOST_TEST(std::abs(levels.peak_dbfs.value()) < 0.001);
    BOOST_TEST(levels.loudest_start >= 20 * rate);
  }
}

BOOST_AUTO_TEST_CASE(the_autocorrelation_is_the_sum_of_products_over_all_channels) {
  const Signals channels{noise(1000, 1), noise(1000, 2)};
  const auto sums = autocorrelation(MemoryTrack(channels, 8000), 128, [](double) {});
  for (const size_t lag : {0, 1, 77, 127}) {
    double expected = 0;
    for (const Signal& x : channels) {
      for (size_t i = lag; i < x.size(); ++i) expected += static_cast<double>(x[i] * x[i - lag]);
    }
    BOOST_TEST(std::abs(sums.at(lag) - expected) < 1e-5 * sums[0], lag);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
