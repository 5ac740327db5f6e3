#pragma once

#include <deque>
#include <map>

#include "common/removers/dereverb/listener.hpp"

namespace echoform {

/// Keeps all that a first hearing learnt of each room, so that the second knows each room from its first word.
class RoomHistory {
 public:
  /// Call after each frame of the first hearing.
  void note(int frame, const RoomListener& listener) {
    const KnownRooms& rooms = listener.stage().rooms();
    if (rooms.current().number == turns_.back().room) return;
    keep(rooms.former());
    turns_.push_back({frame - rooms.lateness(), rooms.current().number});
  }
  /// Call between the two.
  void rewind(RoomListener& listener) {
    listener.rewind();
    keep(listener.stage().rooms().current());
  }
  /// Call before each frame of the second. If there was no first, the listener learns as it goes.
  void recall(int frame, RoomListener& listener) {
    while (!learnt_.empty() && !turns_.empty() && turns_.front().first_frame <= frame) {
      const Learnt& room = learnt_.at(turns_.front().room);
      listener.hold(room.filters, room.is_known);
      turns_.pop_front();
    }
  }

 private:
  struct Learnt {
    TailPredictor::Filters filters;
    bool is_known;
  };
  struct Turn {
    int64_t first_frame;
    int room;
  };

  void keep(const KnownRooms::Room& room) { learnt_[room.number] = {room.predictor.filters(), room.is_known}; }

  std::deque<Turn> turns_{{.first_frame = 0, .room = 1}};
  std::map<int, Learnt> learnt_;
};

}  // namespace echoform
