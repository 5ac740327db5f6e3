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
    while (!filters_.empty() && !turns_.empty() && turns_.front().first_frame <= frame) {
      listener.hold(filters_.at(turns_.front().room));
      turns_.pop_front();
    }
  }

 private:
  struct Turn {
    int64_t first_frame;
    int room;
  };

  void keep(const KnownRooms::Room& room) { filters_[room.number] = room.predictor.filters(); }

  std::deque<Turn> turns_{{.first_frame = 0, .room = 1}};
  std::map<int, TailPredictor::Filters> filters_;
};

}  // namespace echoform
