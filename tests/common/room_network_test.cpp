#include <boost/test/unit_test.hpp>
#include <cstring>

#include "common/blocks/vector/simd.hpp"
#include "common/removers/dereverb/learned/network.hpp"
#include "tests/support/files.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(room_network)

/// A frame of the example that training/publish.py writes from the trainer's own network.
struct StoredFrame {
  struct Output {
    Cells without_room, without_noise, without_both;
    float room, music;
  };
  Features features;
  Output live, with_future;
};

std::vector<StoredFrame> stored_frames() {
  const std::string bytes = read_text(ECHOFORM_SOURCE "/tests/common/room_network_example.bin");
  BOOST_REQUIRE(!bytes.empty() && bytes.size() % sizeof(StoredFrame) == 0);
  std::vector<StoredFrame> frames(bytes.size() / sizeof(StoredFrame));
  std::memcpy(frames.data(), bytes.data(), bytes.size());
  return frames;
}

float largest_error(const Estimate& ours, const StoredFrame::Output& theirs) {
  float largest = std::max(std::abs(ours.room - theirs.room), std::abs(ours.music - theirs.music));
  for (int cell = 0; cell < cell_count; ++cell) {
    largest = std::max({largest, std::abs(ours.without_room[cell] - theirs.without_room[cell]),
                        std::abs(ours.without_noise[cell] - theirs.without_noise[cell]),
                        std::abs(ours.without_both[cell] - theirs.without_both[cell])});
  }
  return largest;
}

BOOST_AUTO_TEST_CASE(it_gives_the_trainers_output_at_every_vector_width) {
  for (int lanes = 4; lanes <= simd::widest_lanes(); lanes *= 2) {
    simd::lanes = lanes;
    RoomNetwork network;
    RoomNetwork::Memory memory;
    Estimate estimate;
    for (const StoredFrame& frame : stored_frames()) {
      network.estimate(frame.features, memory, estimate);
      BOOST_TEST(largest_error(estimate, frame.live) < 2e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(it_gives_the_trainers_output_with_the_future) {
  const std::vector<StoredFrame> frames = stored_frames();
  std::vector<Features> features(frames.size());
  std::ranges::transform(frames, features.begin(), &StoredFrame::features);
  RoomNetwork network;
  RoomNetwork::Memory memory;
  // In two calls, the first of which sees the second's frames as its future.
  std::vector<Estimate> estimates(frames.size());
  network.estimate_with_future(features, memory, std::span(estimates).first(3));
  network.estimate_with_future(std::span(features).subspan(3), memory, std::span(estimates).subspan(3));
  for (size_t k = 0; k < frames.size(); ++k) BOOST_TEST(largest_error(estimates[k], frames[k].with_future) < 2e-4);
  BOOST_TEST(largest_error(estimates[0], frames[0].live) > 0.01);
}

BOOST_AUTO_TEST_CASE(weights_of_another_size_are_refused) {
  std::vector<uint32_t> weights(trained_weights().size() + 1);
  BOOST_CHECK_THROW(RoomNetwork{weights}, std::length_error);
  BOOST_CHECK_THROW(RoomNetwork{trained_weights().subspan(1)}, std::length_error);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
