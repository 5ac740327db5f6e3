#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "common/blocks/convolution/random_room.hpp"
#include "tests/support/reverbs.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(reverb)

Values wet_only(Values values) {
  values.insert({{"dry", -60}, {"wet", 0}});
  return values;
}

Signal response_of(const Values& values, double seconds, int rate = 48000) {
  return Rig("reverb", rate, wet_only(values)).run(impulse(static_cast<size_t>(seconds * rate)));
}

/// Twice the time in which the energy still to come falls from -5 to -35 dB.
double rt60_of(const Signal& response, int rate) {
  const double total = energy(response);
  double left = total;
  size_t between = 0;
  for (const double sample : response) {
    left -= sample * sample;
    between += db(left / total) < -5 && db(left / total) >= -35 ? 1 : 0;
  }
  return 2.0 * static_cast<double>(between) / rate;
}

BOOST_AUTO_TEST_CASE(undamped_it_decays_as_set) {
  for (const float decay : {0.1F, 0.4F, 1.6F, 5.0F, 12.0F}) {
    BOOST_TEST(rt60_of(response_of({{"decay", decay}, {"damping", 0}}, 1.5 * decay), 48000) == decay,
               boost::test_tools::tolerance(0.05));
  }
}

BOOST_AUTO_TEST_CASE(the_wet_level_is_steady) {
  std::vector<double> levels;
  for (const int rate : {16000, 44100, 96000}) {
    for (const float decay : {0.1F, 0.7F, 4.0F}) {
      for (const float seed : {1.0F, 2.0F, 3.0F})
        levels.push_back(db(energy(response_of({{"decay", decay}, {"seed", seed}, {"damping", 0}}, decay, rate))));
    }
  }
  BOOST_TEST(*std::max_element(levels.begin(), levels.end()) - *std::min_element(levels.begin(), levels.end()) < 1);
}

BOOST_AUTO_TEST_CASE(damping_shortens_the_highs) {
  const Signal response = response_of({{"decay", 1}, {"damping", 1}}, 1.4);
  const auto band_rt60 = [&](double hz) {
    Signal band_pass = sine(960, hz, 48000);
    for (size_t i = 0; i < band_pass.size(); ++i)
      band_pass[i] *= static_cast<float>(std::pow(std::sin(M_PI * static_cast<double>(i) / 960), 2));
    return rt60_of(convolved(response, band_pass), 48000);
  };
  BOOST_TEST(band_rt60(400) > 0.85);
  BOOST_TEST(band_rt60(6000) < 0.5);
  for (const double hz : {1000, 3000, 6000}) {
    BOOST_TEST(RandomRoom::decay_at({.decay_s = 1, .damping = 1}, hz, 48000) == band_rt60(hz),
               boost::test_tools::tolerance(0.15));
  }
}

BOOST_AUTO_TEST_CASE(it_grows_dense_and_neither_rings_nor_flutters) {
  const Signal response = response_of({{"decay", 2}, {"damping", 0}}, 2);
  BOOST_TEST(echo_density(part(response, 0, 960)) < 0.3);
  for (size_t at = 7200; at < 90000; at += 9600) BOOST_TEST(echo_density(part(response, at, at + 960)) > 0.85);
  // The power spectrum of noise is exponentially distributed, so its flatness is exp(-0.577) = 0.56.
  double log_sum = 0;
  double sum = 0;
  for (int k = 0; k < 400; ++k) {
    const double power = std::pow(magnitude_at(part(response, 0, 24000), 500 + 23.7 * k, 48000), 2);
    log_sum += std::log(power) / 400;
    sum += power / 400;
  }
  BOOST_TEST(std::exp(log_sum) / sum > 0.5);
  const Signal reversed(response.rbegin(), response.rend());
  BOOST_TEST(peak(part(convolved(response, reversed), response.size() + 48)) < 0.06 * energy(response));
}

BOOST_AUTO_TEST_CASE(stereo_is_decorrelated_and_narrows_at_the_same_level) {
  const Signals wide = Rig("reverb-stereo", 48000, wet_only({})).run_all({impulse(96000)});
  const Signals narrow = Rig("reverb-stereo", 48000, wet_only({{"width", 0}})).run_all({impulse(96000)});
  BOOST_TEST(std::abs(correlation(wide[0], wide[1])) < 0.1);
  BOOST_TEST((narrow[0] == narrow[1]));
  BOOST_TEST(std::abs(db(energy(narrow[0]) / energy(wide[0]))) < 0.5);
}

BOOST_AUTO_TEST_CASE(the_response_is_right_from_the_first_sample) {
  for (const int rate : {8000, 48000, 192000}) {
    for (const float model : {0.0F, 1.0F}) {
      Rig rig("reverb-stereo", rate, wet_only({{"decay", 2}, {"model", model}, {"reflections", 24000}}));
      const size_t length = size_t{3} * rate + 40000;
      const Signal first = rig.run_all({impulse(length)})[1];
      BOOST_TEST(sdr(rig.run_all({impulse(length)})[1], first) > 110);
    }
  }
}

BOOST_AUTO_TEST_CASE(turning_the_decay_keeps_the_level_and_ends_at_the_new_response) {
  constexpr size_t step = 4800;
  const Signal input = noise(90 * step);
  Rig rig("reverb", 48000, wet_only({{"decay", 0.3F}, {"damping", 0}}));
  Signal output;
  for (size_t turn = 0; output.size() < input.size(); ++turn) {
    // From 0.3 s to 2 s, a tenth at a time, once the room is full.
    rig.set({{"decay", static_cast<float>(std::clamp<size_t>(turn, 3, 20)) / 10}});
    const Signal piece = rig.run(joined({}, part(input, turn * step, (turn + 1) * step)));
    if (turn >= 3) BOOST_TEST(std::abs(db(energy(piece) / energy(part(input, 0, step)))) < 4, "turn " << turn);
    output = joined(std::move(output), piece);
  }
  const Signal unturned = Rig("reverb", 48000, wet_only({{"decay", 2}, {"damping", 0}})).run(input);
  BOOST_TEST(sdr(part(unturned, 80 * step), part(output, 80 * step)) > 110);
}

BOOST_AUTO_TEST_CASE(the_seed_picks_the_room) {
  BOOST_TEST((response_of({{"seed", 7}}, 0.5) == response_of({{"seed", 7}}, 0.5)));
  BOOST_TEST(std::abs(correlation(response_of({{"seed", 7}}, 0.5), response_of({{"seed", 8}}, 0.5))) < 0.1);
}

BOOST_AUTO_TEST_CASE(the_textbook_preset_is_the_delay_spread_model) {
  Rig rig("reverb", 48000);
  rig.set_preset("textbook");
  const Signal response = rig.run(impulse(4800));
  int count = 0;
  double mean_random = 0;
  for (size_t n = 1; n < response.size(); ++n) {
    const double amplitude = response[n] / response[0];
    if (std::abs(amplitude) < 1e-4) continue;
    const double random = (amplitude - 0.7 * std::exp(-static_cast<double>(n) / 48 / 15.5)) / 0.3;
    BOOST_REQUIRE((n < 62 * 48 && random > -0.01 && random < 1.01));
    mean_random += (random - mean_random) / ++count;
  }
  // 1000 throws at 2976 places hit 2976 (1 - exp(-1000 / 2976)) = 849 of them, give or take 10.
  BOOST_TEST(std::abs(count - 849) < 35);
  BOOST_TEST(std::abs(mean_random - 0.5) < 0.04);
}

BOOST_AUTO_TEST_CASE(the_classic_model_does_not_clip_speech) {
  const Signal voice = speech(48000, 8);
  for (const float decay : {0.107F, 1.0F, 6.0F}) {
    const double loudest =
        peak(Rig("reverb", 48000, wet_only({{"model", 1}, {"decay", decay}})).run(scaled(voice, 0.9 / peak(voice))));
    BOOST_TEST((loudest > 0.1 && loudest < 1), loudest);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
