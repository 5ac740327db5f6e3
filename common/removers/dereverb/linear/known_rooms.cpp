#include "common/removers/dereverb/linear/known_rooms.hpp"

#include "common/spectral/bins.hpp"

namespace echoform {
namespace {

/// Rooms are told apart up to about 3 kHz, where a voice is loudest.
constexpr int compared_bins = 96;
/// Savings, in nats a bin times seconds: that make a room known, that show a known one to be back, and the loss that
/// shows one to have gone. Less follows a change sooner, and takes a bang for one.
constexpr float knowing_help = 0.07F, returning_help = 0.015F, leaving_harm = 0.02F;

}  // namespace

KnownRooms::KnownRooms(Slicer& slicer, const Framing& framing, int channels, int low_taps)
    : framing_(framing), channels_(channels), powers_(compared_bins), means_(compared_bins), mean_(compared_bins) {
  for (auto& room : rooms_) {
    room = std::make_unique<Room>(Room{TailPredictor(slicer, framing, channels, low_taps),
                                       FrameRing(TailPredictor::lead + 1, 2 * channels, heard_bins(framing))});
  }
  reset();
}

void KnownRooms::rewind() noexcept {
  for (const auto& room : rooms_) room->is_known = false;
  current().tails.clear();
  current().help = harm_ = {};
}

void KnownRooms::reset() noexcept {
  rewind();
  rooms_heard_ = 0;
  start_room();
}

void KnownRooms::predict(const FrameRing& input) noexcept {
  ++frame_;
  for (const auto& room : rooms_) {
    room->tails.advance();
    if (room->is_known || room == rooms_[0]) room->predictor.predict(input, room->tails);
  }
}

/// Of the input less this share of the room's tail, in nats a bin times seconds.
float KnownRooms::cost_of(const FrameRing& input, const Room& room, float share, const Buffer& floors) noexcept {
  const int first = framing_.bin_at(lowest_voice_hz);
  clear_rows({&powers_});
  float cost = 0;
  simd::dispatch([&, share, powers = powers_.data(), floor = &floors[first]](auto) {
    for (int row = 0; row < 2 * channels_; ++row) {
      const float* heard = input.row(0, row) + first;
      const float* tail = room.tails.row(TailPredictor::lead, row) + first;
      simd::for_each(compared_bins, [=](int k) {
        const float left = heard[k] - share * tail[k];
        powers[k] += left * left;
      });
    }
    mean_.take(
        compared_bins, [=](int k) { return powers[k]; }, means_.data());
    cost = log_cost(means_.data(), compared_bins, [=](int k) { return floor[k]; });
  });
  return cost * static_cast<float>(framing_.hop_s()) / compared_bins;
}

void KnownRooms::enter(size_t place, int64_t since) noexcept {
  lateness_ = frame_ - since;
  std::rotate(rooms_.begin(), rooms_.begin() + place, rooms_.begin() + place + 1);
  for (const auto& room : rooms_) room->help = {};
  harm_ = {};
}

void KnownRooms::start_room() noexcept {
  current().predictor.reset();
  current().tails.clear();
  current().number = ++rooms_heard_;
  current().is_known = false;
}

bool KnownRooms::follow(const FrameRing& input, const Buffer& floors) noexcept {
  const float untreated = cost_of(input, current(), 0, floors);
  const auto saving_of = [&](const Room& room) { return untreated - cost_of(input, room, 1, floors); };
  const float saving = saving_of(current());
  current().help.add(saving, knowing_help, frame_);
  current().is_known = current().is_known || current().help.sum == knowing_help;
  if (current().is_known) harm_.add(-saving, leaving_harm, frame_);

  const bool is_wrong = harm_.sum == leaving_harm;
  for (size_t place = 1; place < rooms_.size(); ++place) {
    Room& room = *rooms_[place];
    if (!room.is_known) continue;
    room.help.add(saving_of(room), returning_help, frame_);
    const bool is_better = room.help.sum == returning_help && (is_wrong || !current().is_known);
    if (!is_better) continue;
    enter(place, std::max(room.help.since, harm_.since));
    return true;
  }
  if (!is_wrong) return false;
  const size_t least_needed = former().is_known ? 2 : 1;
  enter(least_needed, harm_.since);
  start_room();
  return true;
}

}  // namespace echoform
