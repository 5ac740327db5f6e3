#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "common/effects/hall/feedback_network.hpp"
#include "tests/support/reverbs.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(hall)

Rig wet_hall(Values values, int rate = 48000) {
  values.insert({{"dry", -60}, {"wet", 0}});
  return {"hall-stereo", static_cast<double>(rate), values};
}

Signals response_of(const Values& values, double seconds, int rate = 48000) {
  return wet_hall(values, rate).run_all({impulse(static_cast<size_t>(seconds * rate))});
}

BOOST_AUTO_TEST_CASE(the_measures_read_noise_rightly) {
  const Signals room{decaying_noise(1, 1.2, 48000, 1, 1), decaying_noise(1, 1.2, 48000, 1, 2)};
  const ReverbSound sound = measure_reverb(room, 48000);
  BOOST_TEST(sound.decay_s == 1, boost::test_tools::tolerance(0.05));
  // The largest of 2400 exponential values is about ln(2400) + 0.58 times their mean, and the median 0.69 times.
  BOOST_TEST(std::abs(sound.tallest_mode_db - 10.8) < 1.5);
  BOOST_TEST(std::abs(sound.mono_loss_db - 3.01) < 0.2);
  BOOST_TEST(measure_reverb({room[0], delayed(room[0], 20)}, 48000).correlation > 0.99);
  const Signal band = octave_of(impulse(9600), 1000, 48000);
  for (const auto& [hz, gain] : {std::pair{707.1, 0.7071}, {1000, 1}, {1414.2, 0.7071}})
    BOOST_TEST(magnitude_at(band, hz, 48000) == gain, boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(undamped_every_octave_decays_as_set) {
  for (const float decay : {0.2F, 0.7F, 2.0F, 6.0F}) {
    const Signals response = response_of({{"decay", decay}, {"damping", 0}}, 1.1 * decay);
    for (const double hz : octaves_hz)
      BOOST_TEST(std::abs(octave_t30_of(response, hz, 48000) / decay - 1) < 0.1, decay << " s at " << hz << " Hz");
  }
}

BOOST_AUTO_TEST_CASE(the_longest_decay_keeps_its_highs_at_full_modulation) {
  constexpr size_t rate = 32000;
  const Signal tail = response_of({{"decay", 60}, {"damping", 0}, {"modulation", 1}, {"rate", 6}}, 23, rate)[0];
  for (const double hz : {125, 8000}) {
    const auto level = [&](size_t s) { return db(energy(octave_of(part(tail, s * rate, (s + 2) * rate), hz, rate))); };
    BOOST_TEST(level(1) - level(21) == 20, boost::test_tools::tolerance(0.1));
  }
}

BOOST_AUTO_TEST_CASE(lows_and_highs_decay_as_the_curve_says) {
  const echoform::hall::Shape shape{.size = 0.65F,
                                    .decay_s = 1.5F,
                                    .low_decay = 2,
                                    .low_crossover_hz = 250,
                                    .damping = 0.5F,
                                    .high_crossover_hz = 6000};
  const Signals response = response_of({{"decay", 1.5F}, {"low_decay", 2}, {"damping", 0.5F}}, 3);
  for (const double hz : octaves_hz) {
    const double measured = octave_t30_of(response, hz, 48000);
    BOOST_TEST(echoform::hall::decay_at(shape, hz, 48000) == measured, boost::test_tools::tolerance(0.15));
  }
  BOOST_TEST(octave_t30_of(response, 125, 48000) > 2.2);
  BOOST_TEST(octave_t30_of(response, 8000, 48000) < 0.7);
}

BOOST_AUTO_TEST_CASE(it_has_unit_energy_at_any_decay_size_and_rate) {
  for (const int rate : {11025, 96000}) {
    for (const auto& [decay, size] : {std::pair{0.2F, 1.0F}, {1, 0}, {3, 1}}) {
      const Values values{{"decay", decay}, {"size", size}, {"damping", 0}, {"low_cut", 10}, {"high_cut", 20000}};
      BOOST_TEST(std::abs(db(energy(response_of(values, decay / 2, rate)[0]))) < 1);
    }
  }
}

// The limits are the figures of Dragonfly Hall 3.2.8 at its defaults, as `scripts/bench halls` prints them.
BOOST_AUTO_TEST_CASE(it_is_dense_smooth_and_wide) {
  const ReverbSound sound = measure_reverb(response_of({{"decay", 1.3F}}, 1.5), 48000);
  BOOST_TEST(sound.dense_from_ms <= 10);
  BOOST_TEST(sound.sparse_until_ms < 170);
  BOOST_TEST(sound.tallest_mode_db < 16);
  BOOST_TEST(sound.correlation < 0.04);
  BOOST_TEST(sound.worst_mono_loss_db < 3.9);
}

BOOST_AUTO_TEST_CASE(with_no_diffusion_the_reflections_are_distinct) {
  BOOST_TEST(echo_density(part(response_of({{"diffusion", 0}}, 0.1)[0], 960, 1920)) < 0.3);
}

BOOST_AUTO_TEST_CASE(early_and_late_come_apart_after_the_predelay) {
  const Signal early = response_of({{"early", 1}, {"predelay", 100}}, 0.6)[0];
  const Signal late = response_of({{"early", 0}, {"predelay", 100}}, 0.6)[0];
  BOOST_TEST(peak(part(early, 0, 4800)) == 0);
  BOOST_TEST(energy(part(early, 4800, 14400)) > 0.9999 * energy(early));
  BOOST_TEST(peak(part(late, 0, 4800 + 1920)) == 0);
  BOOST_TEST(sdr(scaled(mixed(early, late), std::sqrt(0.5)), response_of({{"predelay", 100}}, 0.6)[0]) > 90);
}

BOOST_AUTO_TEST_CASE(a_source_keeps_its_side_early_and_fills_the_room_late) {
  for (const int side : {0, 1}) {
    Signals input(2, Signal(48000));
    input[side][0] = 1;
    const Signals out = wet_hall({}).run_all(input);
    const auto lead_db = [&](size_t from, size_t to) {
      return db(energy(part(out[side], from, to)) / energy(part(out[1 - side], from, to)));
    };
    BOOST_TEST(lead_db(0, 2400) > 4);
    BOOST_TEST(std::abs(lead_db(14400, 48000)) < 0.5);
  }
}

BOOST_AUTO_TEST_CASE(only_modulation_changes_the_response_over_time) {
  for (const float modulation : {0.0F, 0.4F}) {
    Rig rig = wet_hall({{"decay", 0.5F}, {"modulation", modulation}}, 16000);
    const Signal first = rig.run(impulse(32000));
    const double likeness = sdr(first, rig.run(impulse(32000)));
    BOOST_TEST((modulation == 0 ? likeness > 90 : likeness < 30), likeness);
  }
}

BOOST_AUTO_TEST_CASE(a_freeze_holds_its_level_and_takes_nothing_new) {
  constexpr size_t rate = 8000;
  Rig rig = wet_hall({{"modulation", 1}}, rate);
  const double before = energy(part(rig.run(noise(4 * rate)), 2 * rate)) / 2;
  rig.set({{"freeze", 1}});
  const double held = energy(rig.run(Signal(10 * rate))) / 10;
  rig.set({{"size", 0}, {"decay", 0.2F}});
  // At this limit, an hour would change the level by 3 dB.
  const double later = energy(part(rig.run(noise(130 * rate, 2, 1)), 110 * rate)) / 20;
  BOOST_TEST(std::abs(db(held / before)) < 3);
  BOOST_TEST(std::abs(db(later / held)) < 0.1);
}

BOOST_AUTO_TEST_CASE(the_tail_ducks_under_the_input_and_comes_back) {
  const Signal input = joined(noise(16000), Signal(24000));
  const Signal plain = wet_hall({}, 16000).run(input);
  const Signal ducked = wet_hall({{"duck", 1}}, 16000).run(input);
  BOOST_TEST(db(energy(part(ducked, 0, 16000)) / energy(part(plain, 0, 16000))) < -20);
  BOOST_TEST(db(energy(part(ducked, 30000)) / energy(part(plain, 30000))) > -1);
}

BOOST_AUTO_TEST_CASE(trails_ring_out_and_take_nothing_new) {
  Rig rig = wet_hall({{"trails", 1}}, 16000);
  rig.run(impulse(4000));
  rig.set({{"enabled", 0}});
  const Signal input = delayed(noise(12000, 1, 0.01F), 1000);
  BOOST_TEST(sdr(mixed(input, part(response_of({}, 1, 16000)[0], 4000)), rig.run(input)) > 100);
}

BOOST_AUTO_TEST_CASE(presets_decay_like_their_namesakes) {
  struct Namesake {
    const char* preset;
    double least_s, most_s;
  };
  for (const auto& [preset, least_s, most_s] : {Namesake{"booth", 0.15, 0.3},
                                                {"room", 0.4, 0.7},
                                                {"chamber", 1, 1.6},
                                                {"plate", 1.6, 3},
                                                {"hall", 1.8, 2.4},
                                                {"cathedral", 5, 10},
                                                {"ambient", 15, 30}}) {
    Rig rig("hall", 8000);
    rig.set_preset(preset);
    rig.set({{"dry", -60}});
    const double decay = octave_t30_of({rig.run(impulse(static_cast<size_t>(8000 * most_s)))}, 700, 8000);
    BOOST_TEST((decay > least_s && decay < most_s), preset << ": " << decay);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
