#include "common/spectral/stft.hpp"

#include <boost/test/unit_test.hpp>

#include "common/blocks/vector/fast_exp.hpp"
#include "common/spectral/decimator.hpp"
#include "tests/support/signals.hpp"
#include "tests/support/vector_widths.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(stft)

/// Plays `input` in uneven blocks. `make_frame(stft, samples so far)` is to synthesise output 0.
template <class FrameMaker>
Signal streamed(const Framing& framing, const Signal& input, double& work, FrameMaker make_frame) {
  Stft transform(framing, 1, 1);
  Signal output;
  for (size_t block = 1; output.size() < input.size(); block = block * 7 % 251) {
    const std::array in{&input[output.size()]};
    transform.run(in, static_cast<int>(std::min(block, input.size() - output.size())), [&](const Stft::Piece& piece) {
      output.insert(output.end(), transform.output(0), transform.output(0) + piece.frames);
      work += piece.work_share;
      if (piece.ends_frame) make_frame(transform, output.size());
    });
  }
  return output;
}

BOOST_AUTO_TEST_CASE(unchanged_frames_give_the_input_after_the_latency_and_a_hop_holds_one_share_of_work) {
  for (const double rate : {8000, 44100, 192000}) {
    for (const int overlap : {2, 4}) {
      const Framing framing(rate, 0.032, overlap);
      BOOST_TEST(framing.size <= 0.032 * rate);
      const Signal input = noise(size_t{40} * framing.hop());
      Buffer real(framing.bins());
      Buffer imaginary(framing.bins());
      double work = 0;
      const Signal output = streamed(framing, input, work, [&](Stft& transform, size_t /*samples*/) {
        const float half_rate_bin = transform.analyse(0, real.data(), imaginary.data());
        transform.synthesise(0, real.data(), imaginary.data(), half_rate_bin);
      });
      const size_t settled = size_t{2} * framing.size;
      BOOST_TEST(sdr(part(delayed(input, framing.size), settled), part(output, settled)) > 80);
      BOOST_TEST(work == 40, boost::test_tools::tolerance(1e-9));
    }
  }
}

BOOST_AUTO_TEST_CASE(frames_that_are_known_ahead_give_the_input_with_no_latency) {
  const Framing framing(16000, 0.032, 4);
  const Signal whole = sine(size_t{44} * framing.hop(), 440, framing.rate, 1);
  const Signal input = joined({}, part(whole, 0, size_t{40} * framing.hop()));
  FrameTransform oracle(framing);
  Buffer real(framing.bins());
  Buffer imaginary(framing.bins());
  double work = 0;
  const Signal output = streamed(framing, input, work, [&](Stft& transform, size_t samples) {
    oracle.analyse(&whole[samples - framing.hop()], real.data(), imaginary.data());
    transform.synthesise_ahead(0, real.data(), imaginary.data());
  });
  BOOST_TEST(sdr(part(input, framing.size), part(output, framing.size)) > 80);
}

BOOST_AUTO_TEST_CASE(the_decimator_is_its_filter_wherever_an_output_falls) {
  constexpr int count = 21;
  at_every_vector_width([] {
    for (const int factor : {1, 2, 3, 12}) {
      const Decimator decimator(factor, 4);
      const Signal input = noise((count - 1) * factor + decimator.length());
      Signal together(count);
      Signal alone(count);
      Signal expected(count);
      decimator.run(input.data(), together.data(), count);
      for (int i = 0; i < count; ++i) {
        decimator.run(&input[i * factor], &alone[i], 1);
        for (int j = 0; j < decimator.length(); ++j) expected[i] += decimator.taps()[j] * input[i * factor + j];
      }
      BOOST_TEST(sdr(expected, together) > 120);
      BOOST_TEST((together == alone));
    }
  });
}

BOOST_AUTO_TEST_CASE(the_fast_exponential_is_near_the_true_one) {
  for (int step = -7900; step <= 7900; step += 13) {
    const float value = static_cast<float>(step) / 100;
    BOOST_TEST(std::abs(fast_exp(value) / std::exp(static_cast<double>(value)) - 1) < 1e-5);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
