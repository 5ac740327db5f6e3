// The vector kernels of the filters, each beside its formula worked out a sample at a time.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "common/blocks/filters/cut_filters.hpp"
#include "common/blocks/filters/fir.hpp"
#include "common/effects/tape/one_pole.hpp"
#include "common/effects/tape/saturator.hpp"
#include "tests/support/signals.hpp"
#include "tests/support/vector_widths.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(filters)

/// What `process(in, out, frames)` makes of the input in blocks of random lengths. It may overrun them by a vector.
template <class Process>
Signal in_uneven_blocks(const Signal& input, Process process) {
  std::mt19937 random(1);
  Signal output;
  while (output.size() < input.size()) {
    const size_t longest = random() % 2 == 0 ? simd::max_lanes : max_frames;
    const size_t frames = std::min(1 + random() % longest, input.size() - output.size());
    Scratch in{};
    Scratch out{};
    std::copy_n(&input[output.size()], frames, in.begin());
    process(in.data(), out.data(), static_cast<int>(frames));
    output.insert(output.end(), out.begin(), out.begin() + frames);
  }
  return output;
}

/// `numerator` over `denominator`, in powers of z^-1.
Signal recursively_filtered(const Signal& input, std::array<double, 3> numerator, std::array<double, 3> denominator) {
  Signal output;
  std::array<double, 3> state{};
  for (const float sample : input) {
    state[0] = (sample - denominator[1] * state[1] - denominator[2] * state[2]) / denominator[0];
    output.push_back(static_cast<float>(numerator[0] * state[0] + numerator[1] * state[1] + numerator[2] * state[2]));
    state = {0, state[0], state[1]};
  }
  return output;
}

/// The saturator, with one long filter each way at eight times the rate.
Signal plainly_saturated(const Signal& input, double drive) {
  constexpr int oversampling = 8;
  constexpr int latency = tape::Saturator::latency;
  constexpr double bandwidth = 0.88;
  Signal low_pass(oversampling * latency + 1);
  for (size_t k = 0; k < low_pass.size(); ++k) {
    const double offset = static_cast<double>(k) / oversampling - latency / 2.0;
    low_pass[k] = static_cast<float>(bandwidth * windowed_sinc(bandwidth * offset, bandwidth * latency / 2));
  }
  Signal stuffed(oversampling * input.size());
  for (size_t n = 0; n < input.size(); ++n) stuffed[oversampling * n] = input[n];
  Signal excess = convolved(stuffed, low_pass);
  for (float& value : excess) value = static_cast<float>(value - value / std::hypot(1, drive * value));
  excess = convolved(excess, low_pass);
  Signal output = delayed(input, latency);
  for (size_t n = 0; n < output.size(); ++n) output[n] -= excess[oversampling * n] / oversampling;
  return output;
}

BOOST_AUTO_TEST_CASE(a_fir_is_a_convolution_for_any_number_of_taps) {
  const Signal input = noise(251);
  for (const size_t count : {1, 23, 24, 25, 63, 64, 100}) {
    const Signal taps = noise(count, 2);
    const Signal behind_silence = joined(Signal(count), input);
    const Signal expected = mixed(input, part(convolved(input, taps), 0, input.size()), -2);
    at_every_vector_width([&] {
      Signal output = input;
      add_fir(taps, &behind_silence[count], output.data(), static_cast<int>(output.size()), -2);
      BOOST_TEST(sdr(expected, output) > 120, count << " taps, " << simd::lanes << " lanes");
    });
  }
}

BOOST_AUTO_TEST_CASE(one_pole_passes_the_lows_or_the_highs) {
  constexpr float pole = 0.9F;
  const Signal input = noise(4000);
  const Signal lows = recursively_filtered(input, {1 - pole}, {1, -pole});
  const Signal highs = recursively_filtered(input, {(1 + pole) / 2, -(1 + pole) / 2}, {1, -pole});
  for (const bool keeps_lows : {true, false}) {
    at_every_vector_width([&] {
      tape::OnePole filter;
      const Signal output = in_uneven_blocks(input, [&](const float* in, float* out, int frames) {
        simd::dispatch([&]<class Lanes>(Lanes) {
          const auto poles = [=](int /*at*/) { return typename Lanes::Floats{} + pole; };
          if (keeps_lows) return filter.low_pass<Lanes>(in, poles, out, frames);
          const float* earlier_lows = filter.earlier_lows<Lanes>(in, poles, frames);
          for (int i = 0; i < frames; ++i) out[i] = tape::OnePole::high_pass(in[i], earlier_lows[i], pole);
        });
      });
      BOOST_TEST(sdr(keeps_lows ? lows : highs, output) > 120, simd::lanes << " lanes");
    });
  }
}

BOOST_AUTO_TEST_CASE(the_cuts_are_butterworth_filters) {
  constexpr double rate = 48000;
  constexpr CutFilters::Settings corners{.low_cut_hz = 200, .high_cut_hz = 5000};
  const auto poles = [](double g) {
    return std::array{1 + std::numbers::sqrt2 * g + g * g, 2 * (g * g - 1), 1 - std::numbers::sqrt2 * g + g * g};
  };
  const double low = prewarped(corners.low_cut_hz, rate);
  const double high = prewarped(corners.high_cut_hz, rate);
  const Signal input = noise(4000);
  const Signal thinned = recursively_filtered(input, {1, -2, 1}, poles(low));
  const Signal expected = scaled(recursively_filtered(thinned, {1, 2, 1}, poles(high)), high * high);
  at_every_vector_width([&] {
    CutFilters cuts(rate, 1);
    cuts.configure(corners, Change::jump);
    const Signal output = in_uneven_blocks(input, [&](const float* in, float* out, int frames) {
      std::copy_n(in, frames, out);
      cuts.process({.out = {out, out}, .frames = frames});
    });
    BOOST_TEST(sdr(expected, output) > 110, simd::lanes << " lanes");
  });
}

Signal through_saturator(const Signal& input, float amount) {
  tape::Saturator saturator(48000);
  saturator.set(true, amount, Change::jump);
  return in_uneven_blocks(
      input, [&](const float* in, float* out, int frames) { std::copy_n(saturator.process(in, frames), frames, out); });
}

BOOST_AUTO_TEST_CASE(the_saturator_is_its_curve_at_eight_times_the_rate) {
  const Signal input = noise(4000, 1, 1);
  const Signal expected = plainly_saturated(input, 4);
  at_every_vector_width([&] { BOOST_TEST(sdr(expected, through_saturator(input, 1)) > 90, simd::lanes << " lanes"); });
}

BOOST_AUTO_TEST_CASE(with_no_drive_the_saturator_changes_no_bit) {
  const Signal input = noise(4000, 1, 1);
  at_every_vector_width([&] { BOOST_TEST((through_saturator(input, 0) == delayed(input, tape::Saturator::latency))); });
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
