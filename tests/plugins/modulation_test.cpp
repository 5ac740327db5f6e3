#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "common/blocks/delay/moving_tap.hpp"
#include "tests/support/rig.hpp"
#include "tests/support/vector_widths.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(modulation)

constexpr double turn = 2 * std::numbers::pi;

/// The delay of a sweep from 3 samples towards 15 ms at 48 kHz.
double swept_delay(double frame, double hz, double depth, double turns = 0) {
  return 3 + depth * 717 * (1 - std::cos(turn * (hz * frame / 48000 + turns))) / 2;
}

BOOST_AUTO_TEST_CASE(the_flanger_is_the_ideal_modulated_signal_to_80_db) {
  for (const auto& [hz, depth] : {std::pair{0.25F, 0.3F}, {2.0F, 1.0F}, {10.0F, 1.0F}}) {
    const Signals output = Rig("flanger-stereo", 48000, {{"rate", hz}, {"depth", depth}, {"feedback", 0}, {"mix", 1}})
                               .run_all({sine(240000, 1000, 48000)});
    for (const int side : {0, 1}) {
      Signal ideal(240000);
      for (int n = 0; n < 240000; ++n)
        ideal[n] =
            static_cast<float>(0.25 * std::sin(turn * 1000 * (n - swept_delay(n, hz, depth, side / 4.0)) / 48000));
      BOOST_TEST(sdr(part(ideal, 1000), part(output[side], 1000)) > 80);
    }
  }
}

BOOST_AUTO_TEST_CASE(flanger_feedback_makes_the_peaks_of_a_comb) {
  for (const float feedback : {0.8F, -0.8F}) {
    for (const int frames : {3, 9, 48}) {
      const Signal response =
          Rig("flanger", 48000,
              {{"depth", 0}, {"delay", static_cast<float>(frames) / 48}, {"feedback", feedback}, {"mix", 1}})
              .run(impulse(9600));
      BOOST_TEST(magnitude_at(response, (feedback > 0 ? 0.0 : 24000.0) / frames, 48000) == 5,
                 boost::test_tools::tolerance(1e-3));
    }
  }
}

BOOST_AUTO_TEST_CASE(ten_kilohertz_loses_under_half_a_db_at_the_worst_fraction) {
  const Signal response =
      Rig("flanger", 48000, {{"depth", 0}, {"delay", 48.5F / 48}, {"feedback", 0}, {"mix", 1}}).run(impulse(200));
  BOOST_TEST(db(std::pow(magnitude_at(response, 10000, 48000), 2)) > -0.5);
}

BOOST_AUTO_TEST_CASE(a_moving_tap_gives_lagranges_value_at_every_vector_width) {
  const Signal sound = noise(size_t{4} * max_frames);
  DelayLine line(1000);
  for (size_t at = 0; at < sound.size(); at += max_frames) line.write(&sound[at], max_frames);
  MovingTap tap;
  Signal expected(max_frames);
  for (int i = 0; i < max_frames; ++i) {
    const auto offset = static_cast<float>(38 * std::sin(i / 40.0));
    const double delay = 500.0 + offset;
    tap.set(i, 500, offset);
    const double place = static_cast<double>(sound.size()) + i - delay;
    const auto whole = static_cast<size_t>(place);
    const auto weights = lagrange_weights(static_cast<float>(place - std::floor(place)));
    expected[i] = std::inner_product(weights.begin(), weights.end(), &sound[whole - 2], 0.0F);
  }
  at_every_vector_width([&] {
    Signal read(max_frames);
    simd::dispatch([&]<class Lanes>(Lanes) { tap.read<Lanes>(line, max_frames, 0, read.data()); });
    BOOST_TEST(sdr(expected, read) > 120, simd::lanes << " lanes");
  });
}

BOOST_AUTO_TEST_CASE(a_moving_tap_reads_no_further_than_what_is_written) {
  MovingTap tap;
  for (int i = 0; i < max_frames; ++i) tap.set(i, static_cast<float>(3.5 + 0.4 * std::abs(i - 100)));
  for (int first = 0; first < max_frames; ++first) {
    // Frame i reads up to two samples past the one before its place.
    const auto needs_unwritten = [&](int i) {
      return i - static_cast<int>(3.5 + 0.4 * std::abs(i - 100)) + 2 >= first;
    };
    const int count = tap.readable(first, max_frames - first);
    BOOST_TEST((count > 0 && !needs_unwritten(first + count - 1)), first);
  }
}

BOOST_AUTO_TEST_CASE(a_chorus_voice_wanders_smoothly_within_10_to_25_ms) {
  // A delayed ramp tells its delay.
  constexpr int frames = 160000;
  const Values one_voice{{"voices", 1}, {"depth", 1}, {"rate", 2}, {"mix", 1}};
  Signal ramp(frames);
  for (int n = 0; n < frames; ++n) ramp[n] = static_cast<float>(n);
  const Signal delays = mixed(ramp, Rig("chorus", 8000, one_voice).run(ramp), -1);
  const auto [shortest, longest] = std::minmax_element(delays.begin() + 400, delays.end());
  BOOST_TEST((*shortest >= 80 && *shortest < 110 && *longest > 170 && *longest <= 200));

  // A smoothly delayed sine keeps its magnitude, and has nothing far from its frequency.
  Signal tone = Rig("chorus", 48000, one_voice).run(sine(52800, 1000, 48000));
  BOOST_TEST(peak(part(tone, 4800)) == 0.25, boost::test_tools::tolerance(1e-4));
  for (int n = 0; n < 48000; ++n)
    tone[n] = tone[n + 4800] * static_cast<float>(std::pow(std::sin(turn * n / 96000), 2));
  for (int hz = 1150; hz < 4000; hz += 37)
    BOOST_TEST(magnitude_at(part(tone, 0, 48000), hz, 48000) < 1e-4 * 0.25 * 12000);
}

BOOST_AUTO_TEST_CASE(chorus_loudness_is_steady_over_voices_and_in_mono) {
  const Signal voice = speech(16000, 12);
  for (int voices = 1; voices <= 6; ++voices) {
    const Values values{{"voices", static_cast<float>(voices)}};
    const auto level = [&](const Signal& output) {
      return db(energy(mixed(output, delayed(output, 1), -1)) / energy(mixed(voice, delayed(voice, 1), -1)));
    };
    BOOST_TEST(std::abs(level(Rig("chorus", 16000, values).run(voice))) < 0.7);
    const Signals wide = Rig("chorus-stereo", 16000, values).run_all({voice});
    BOOST_TEST(level(scaled(mixed(wide[0], wide[1]), 0.5)) > -2);
    BOOST_TEST((voices == 1 || sdr(wide[0], wide[1]) < 10));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
