#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(delays)

using Exact = std::vector<double>;

double before(const Exact& signal, size_t n, size_t delay) { return n >= delay ? signal[n - delay] : 0; }
float ms_of(size_t frames, double rate) { return static_cast<float>(static_cast<double>(frames) * 1000 / rate); }
Signal rounded(const Exact& signal) { return {signal.begin(), signal.end()}; }

/// Both versions of an effect must follow `formula` on every channel to 100 dB.
void check_formula(const std::string& name, double rate, const Values& values, size_t frames,
                   const std::function<Exact(const Exact&)>& formula) {
  const Signals input{noise(frames, 1), noise(frames, 2)};
  for (const auto& plugin : {name, name + "-stereo"}) {
    const Signals output = Rig(plugin, rate, values).run_all(input);
    for (size_t k = 0; k < output.size(); ++k) {
      BOOST_TEST(sdr(rounded(formula({input[k].begin(), input[k].end()})), output[k]) > 100,
                 plugin << " over " << frames << " frames");
    }
  }
}

constexpr std::array<size_t, 10> lengths{1, 2, 7, 16, 63, 255, 256, 257, 11000, 240000};

BOOST_AUTO_TEST_CASE(comb_follows_its_formula) {
  for (const size_t m : lengths) {
    for (const auto& pair : {std::pair{0.9195F, 0.0F}, {0.0F, -0.95F}, {-0.4F, 0.7F}}) {
      const auto formula = [&](const Exact& x) {
        Exact y(x.size());
        for (size_t n = 0; n < x.size(); ++n)
          y[n] = x[n] + pair.first * before(x, n, m) + pair.second * before(y, n, m);
        return y;
      };
      check_formula("comb", 48000, {{"delay", ms_of(m, 48000)}, {"feedforward", pair.first}, {"feedback", pair.second}},
                    3 * m + 3000, formula);
    }
  }
}

BOOST_AUTO_TEST_CASE(fixed_delays_round_to_the_nearest_sample) {
  for (const auto& [rate, ms, frames] : {std::tuple{44100, 10.01F, 441},
                                         {44100, 10.02F, 442},
                                         {192000, 0.005F, 1},
                                         {8000, 0.005F, 1},
                                         {192000, 5000.0F, 960000}}) {
    BOOST_TEST(
        Rig("comb", rate, {{"delay", ms}, {"feedforward", 0.5F}, {"feedback", 0}}).run(impulse(frames + 1))[frames] ==
        0.5F);
  }
}

BOOST_AUTO_TEST_CASE(comb_norms_are_those_of_its_response) {
  for (const auto& [f, g] : {std::pair{0.0F, 0.9F}, {0.7F, 0.0F}, {0.5F, -0.8F}, {-0.9F, 0.3F}}) {
    const auto response = [f = f, g = g](float norm) {
      return Rig("comb", 8000, {{"delay", 1}, {"feedforward", f}, {"feedback", g}, {"normalize", norm}})
          .run(impulse(4000));
    };
    BOOST_TEST(energy(response(1)) == 1.0, boost::test_tools::tolerance(1e-5));
    const Signal for_peak = response(2);
    double highest = 0;
    for (int hz = 0; hz <= 1000; hz += 10) highest = std::max(highest, magnitude_at(for_peak, hz, 8000));
    BOOST_TEST(highest == 1.0, boost::test_tools::tolerance(1e-5));
  }
}

BOOST_AUTO_TEST_CASE(fractional_comb_rings_at_its_pitch) {
  const auto gain_at_pitch = [](float fractional) {
    return magnitude_at(
        Rig("comb", 48000,
            {{"delay", 1000.0F / 880}, {"feedforward", 0}, {"feedback", 0.99F}, {"fractional", fractional}})
            .run(impulse(96000)),
        880, 48000);
  };
  BOOST_TEST(gain_at_pitch(1) == 1 / (1 - 0.99), boost::test_tools::tolerance(1e-3));
  BOOST_TEST(gain_at_pitch(0) < 25);
}

BOOST_AUTO_TEST_CASE(multidelay_follows_its_formula) {
  for (size_t k = 0; k < lengths.size(); ++k) {
    const size_t d1 = lengths[k];
    const size_t d2 = lengths[(k + 3) % lengths.size()];
    const auto formula = [&](const Exact& x) {
      Exact a1(x.size());
      Exact a2(x.size());
      Exact y(x.size());
      for (size_t n = 0; n < x.size(); ++n) {
        a1[n] = before(x, n, d1) + 0.5 * before(a1, n, d1);
        a2[n] = before(a1, n, d2) - 0.75 * before(a2, n, d2);
        y[n] = 0.875 * x[n] - 0.625 * a1[n] + 0.25 * a2[n];
      }
      return y;
    };
    const Values values{{"direct", 0.875F},  {"delay1", ms_of(d1, 48000)}, {"delay2", ms_of(d2, 48000)},
                        {"feedback1", 0.5F}, {"feedback2", -0.75F},        {"level1", -0.625F},
                        {"level2", 0.25F}};
    check_formula("multidelay", 48000, values, 2 * (d1 + d2) + 3000, formula);
  }
}

void check_multitap(size_t first_length, float feedback, double acting_feedback) {
  Values values{{"direct", 0.5F}};
  const auto sign = [](size_t k) { return k % 3 == 0 ? -1.0F : 1.0F; };
  const auto level = [](size_t k) { return static_cast<float>(k + 1) / 8; };
  for (size_t k = 0; k < 8; ++k) {
    values["delay" + std::to_string(k + 1)] = ms_of(lengths[first_length + k], 48000);
    values["level" + std::to_string(k + 1)] = level(k);
    values["feedback" + std::to_string(k + 1)] = sign(k) * feedback;
  }
  check_formula("multitap", 48000, values, 2 * lengths[first_length + 7] + 3000, [&](const Exact& x) {
    Exact line = x;
    Exact y(x.size());
    for (size_t n = 0; n < x.size(); ++n) {
      y[n] = 0.5 * x[n];
      for (size_t k = 0; k < 8; ++k) {
        line[n] += sign(k) * acting_feedback * before(line, n, lengths[first_length + k]);
        y[n] += level(k) * before(line, n, lengths[first_length + k]);
      }
    }
    return y;
  });
}

BOOST_AUTO_TEST_CASE(multitap_follows_its_formula) {
  check_multitap(0, 0.12F, 0.12F);
  check_multitap(2, 0.12F, 0.12F);
}

BOOST_AUTO_TEST_CASE(multitap_scales_feedbacks_that_sum_to_one_or_more) {
  check_multitap(0, 0.125F, 0.99 / 8);
  check_multitap(0, 0.9F, 0.99 / 8);
}

BOOST_AUTO_TEST_CASE(multitap_pans_each_tap) {
  const Signals out = Rig("multitap-stereo", 8000,
                          {{"delay1", 1}, {"level1", 1}, {"pan1", -1}, {"delay2", 2}, {"level2", 1}, {"pan2", 0.5F}})
                          .run_all({impulse(32)});
  BOOST_TEST((Signal{out[0][8], out[1][8], out[0][16], out[1][16]} == Signal{1, 0, 0.5F, 1}));
}

BOOST_AUTO_TEST_CASE(manual_deecho_follows_its_formula) {
  for (const size_t d : lengths) {
    check_formula("deecho", 48000, {{"mode", 2}, {"delay", ms_of(d, 48000)}, {"strength", 0.9195F}}, 3 * d + 3000,
                  [&](const Exact& x) {
                    Exact y(x.size());
                    for (size_t n = 0; n < x.size(); ++n) y[n] = x[n] - 0.9195 * before(y, n, d);
                    return y;
                  });
  }
}

BOOST_AUTO_TEST_CASE(textbook_presets_have_the_stated_repeats) {
  const auto repeats = [](const char* effect) {
    Rig rig(effect, 8000);
    rig.set_preset("textbook");
    const Signal response = rig.run(impulse(4001));
    return Signal{response[0], response[1000], response[2000], response[3000], response[4000]};
  };
  BOOST_TEST(sdr(Signal{1, 0, 1, 1, 0.2F + 0.4F}, repeats("multidelay")) > 120);
  BOOST_TEST(sdr(Signal{1, 1, 0.2F, 1 + 0.04F, 0.2F + 0.4F + 0.008F}, repeats("multitap")) > 120);
}

BOOST_AUTO_TEST_CASE(comb_presets_lie_in_their_ranges) {
  for (const auto& [preset, shortest, longest] :
       {std::tuple{"resonator", 0, 20}, {"slapback", 25, 50}, {"echo", 50, 5000}}) {
    Rig rig("comb", 48000);
    rig.set_preset(preset);
    BOOST_TEST((rig.get("delay") > static_cast<float>(shortest) && rig.get("delay") < static_cast<float>(longest)),
               preset);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
