#include "common/offline/loudness/loudness.hpp"

#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "cli/spool.hpp"
#include "common/offline/loudness/limiter.hpp"
#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(loudness, InScratchFolder)

struct Metered {
  double lufs, true_peak_db;
};

/// By ffmpeg's meter.
Metered metered(const std::string& name) {
  const std::string log = shell("ffmpeg -nostdin -i " + name + " -af ebur128=peak=true:framelog=verbose -f null -").err;
  return {std::stod(log.substr(log.rfind(" I:") + 3)), std::stod(log.substr(log.rfind("Peak:") + 5))};
}

Signal limited(const Signal& signal, double gain_db, int threads = 1) {
  cli::Spool in(16000, 1);
  cli::Spool out(16000, 1);
  in.append(signal);
  limit(in, out, gain_db, -1, threads, [](double) {});
  Signal result(out.frames());
  out.read(0, 0, result);
  return result;
}

BOOST_AUTO_TEST_CASE(clean_reaches_the_loudness_under_the_ceiling) {
  write_audio("in.wav", {{speech(16000, 6)}, 16000});
  for (const auto& [name, option, lufs] :
       {std::tuple{"a.wav", "-16", -16.0}, {"b.wav", "'-12 LUFS'", -12.0}, {"c.mp3", "-14", -14.0}}) {
    const std::string told = succeed(fmt::format("echoform clean in.wav {} --only echo --loudness {}", name, option));
    const Metered out = metered(name);
    BOOST_TEST((std::abs(out.lufs - lufs) <= 0.5 && out.true_peak_db < -1),
               name << " " << out.lufs << " " << out.true_peak_db);
    BOOST_TEST(contains(told, "Set the loudness"), told);
  }
  BOOST_TEST(fails_with("echoform clean in.wav a.wav --loudness 16", 2, "such as -16"));
  write_audio("silent.wav", {{Signal(8000)}, 8000});
  BOOST_TEST(contains(succeed("echoform clean silent.wav a.wav --loudness -16"), "silent"));
  BOOST_TEST((read_audio("a.wav").channels[0] == Signal(8000)));
}

BOOST_AUTO_TEST_CASE(keep_makes_up_for_what_was_removed) {
  write_audio("in.wav", {{mixed(speech(8000, 6), delayed(speech(8000, 6), 2000), 0.8)}, 8000});
  succeed("echoform clean in.wav plain.wav --only echo && echoform clean in.wav kept.wav --only echo --loudness keep");
  const double before = metered("in.wav").lufs;
  BOOST_TEST(metered("plain.wav").lufs < before - 1);
  BOOST_TEST(std::abs(metered("kept.wav").lufs - before) <= 0.2);
}

BOOST_AUTO_TEST_CASE(the_limiter_catches_peaks_between_samples) {
  // At a quarter of the rate and 45 degrees, every sample is 3 dB under the peak.
  Signal tone(16000);
  for (size_t i = 0; i < tone.size(); ++i)
    tone[i] = static_cast<float>(std::sin(M_PI * (static_cast<double>(i) / 2 + 0.25)));
  const double sample_peak_db = 2 * db(peak(part(limited(tone, 0), 4000, 12000)));
  BOOST_TEST(std::abs(sample_peak_db + 4.01) < 0.05, sample_peak_db);
}

BOOST_AUTO_TEST_CASE(the_limiter_neither_distorts_nor_touches_the_rest) {
  // A low voice, 6 dB over the ceiling, from just before a seam of the work to just after.
  const Signal quiet = sine(120000, 80, 16000, 0.1F);
  const Signal input = joined(joined(quiet, sine(16000, 80, 16000, 0.891F)), quiet);
  const Signal output = limited(input, 20 * std::log10(2));
  BOOST_TEST(peak(output) < 0.892);
  BOOST_TEST(sdr(part(input, 121000, 135000), part(output, 121000)) > 60);
  BOOST_TEST((sdr(scaled(Signal(input.begin(), input.begin() + 119800), 2), output) > 120));
  BOOST_TEST((sdr(scaled(Signal(input.begin() + 139000, input.end()), 2), part(output, 139000)) > 120));
  BOOST_TEST((limited(input, 20 * std::log10(2), 3) == output));
}

BOOST_AUTO_TEST_CASE(surround_channels_weigh_as_the_standard_says) {
  // BS.1770: a full-scale 997 Hz tone in one front channel is -3.01 LUFS, and a surround channel weighs 1.41.
  cli::Spool track(8000, 2);
  for (const int channel : {0, 1}) track.write(channel, 0, sine(size_t{8000} * 25, 997, 8000, 1));
  const auto lufs = [&](const Speakers& speakers) { return measure_loudness(track, speakers, 2).value(); };
  const double front = lufs({Speaker::front, Speaker::subwoofer});
  BOOST_TEST(std::abs(front + 3.01) < 0.3);
  BOOST_TEST(std::abs(lufs({Speaker::front, Speaker::surround}) - front - db(2.41)) < 0.01);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
