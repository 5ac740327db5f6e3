// From sound to gains against the trainer, so that no change to the linear stage, the features or the layers goes
// unnoticed.
#include <boost/test/unit_test.hpp>

#include "common/blocks/vector/flush_denormals.hpp"
#include "common/removers/cancel/cancel.hpp"
#include "tests/support/files.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(echo_network)

BOOST_AUTO_TEST_CASE(it_gives_the_trainers_gains_at_every_vector_width) {
  // As training/cancel/recipe.py writes it.
  constexpr int hop = 128;
  const Audio proof = read_audio(ECHOFORM_SOURCE "/tests/common/cancel_proof.flac");
  const Signal& heard = proof.channels.at(0);
  const Signal& played = proof.channels.at(1);
  const Signal& halved_gains = proof.channels.at(2);
  const FlushDenormals flush;
  for (int lanes = 4; lanes <= simd::widest_lanes(); lanes *= 2) {
    simd::lanes = lanes;
    const auto remover = std::make_unique<Cancel>(proof.rate, 1);
    remover->configure({}, Change::jump);
    Signal ours(heard.size());
    for (size_t at = 0; at < heard.size(); at += hop) {
      Scratch output;
      remover->process(
          {.in = {&heard[at]}, .out = {output.data()}, .frames = hop, .reference = {&played[at], &played[at]}});
      std::ranges::copy(remover->remover().estimate().gain, &ours[at]);
    }
    BOOST_TEST(sdr(halved_gains, scaled(ours, 0.5)) > 40);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
