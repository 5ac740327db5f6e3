// From sound to sound against the trainer, so that no change to the features or the layers goes unnoticed.
#include <boost/test/unit_test.hpp>

#include "common/blocks/vector/simd.hpp"
#include "common/offline/dereverb/reverb_cleaner.hpp"
#include "common/removers/dereverb/dereverb.hpp"
#include "tests/support/echoes.hpp"
#include "tests/support/files.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(room_network)

/// As training/publish.py writes it.
struct Example {
  /// The trainer's results end at 4 kHz.
  [[nodiscard]] double likeness_db(const Signal& theirs, View ours) const {
    return sdr(low_passed(theirs, 3500, audio.rate), low_passed(part(ours, 0, theirs.size()), 3500, audio.rate));
  }

  Audio audio = read_audio(ECHOFORM_SOURCE "/tests/common/dereverb_proof.flac");
  Signal heard = audio.channels.at(0), live = audio.channels.at(1), with_future = audio.channels.at(2);
};

BOOST_FIXTURE_TEST_CASE(the_plugin_gives_the_trainers_sound_at_every_vector_width, Example) {
  BOOST_TEST(likeness_db(live, heard) < 15);
  for (int lanes = 4; lanes <= simd::widest_lanes(); lanes *= 2) {
    simd::lanes = lanes;
    const auto remover = std::make_unique<DeReverb>(audio.rate, 1);
    remover->reset();
    remover->configure({.noise = 1}, Change::jump);
    const Signal input = joined(heard, Signal(remover->latency()));
    Signal output(input.size());
    constexpr int block = 128;
    for (size_t at = 0; at < input.size(); at += block)
      remover->process({.in = {&input[at]}, .out = {&output[at]}, .frames = block});
    BOOST_TEST(likeness_db(live, part(output, remover->latency())) > 50);
  }
}

BOOST_FIXTURE_TEST_CASE(a_track_gives_the_trainers_sound_with_the_future, Example) {
  MemoryTrack track({heard}, audio.rate);
  remove_reverb(track, {.amount = DeReverb::usual_amount, .noise = 1}, [](double) {});
  BOOST_TEST(likeness_db(with_future, track.samples[0]) > 50);
  BOOST_TEST(likeness_db(with_future, live) < 30);
}

BOOST_AUTO_TEST_CASE(weights_of_another_size_are_refused) {
  const std::vector<uint32_t> too_many(trained::dereverb().size() + 1);
  BOOST_CHECK_THROW(RoomNetwork{Weights(too_many)}, std::length_error);
  BOOST_CHECK_THROW(RoomNetwork{Weights(trained::dereverb().subspan(1))}, std::length_error);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
