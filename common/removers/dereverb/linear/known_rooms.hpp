#pragma once

#include <array>
#include <memory>

#include "common/removers/dereverb/linear/tail_predictor.hpp"
#include "common/spectral/log_cost.hpp"

namespace echoform {

/// A predictor for the room that is being heard, and for the last two before it, as a host and a guest take turns.
/// A talker who has moved counts as another room. The log-spectral cost tells which fits, or that none does.
class KnownRooms {
 public:
  KnownRooms(Slicer& slicer, const Framing& framing, int channels, int low_taps);

  /// Clears the signal, and keeps only the current room.
  void rewind() noexcept;
  void reset() noexcept;

  /// Call for every frame.
  void predict(const FrameRing& input) noexcept;
  /// Weighs the newest frame, in which powers under `floors` count alike. Returns whether the room is now another.
  bool follow(const FrameRing& input, const Buffer& floors) noexcept;

  /// A cumulative sum that never falls under 0 (Page, 1954), and the frame at which it last left 0.
  struct Evidence {
    void add(float more, float enough, int64_t frame) noexcept {
      if (sum == 0) since = frame;
      sum = std::clamp(sum + more, 0.0F, enough);
    }
    float sum = 0;
    int64_t since = 0;
  };
  struct Room {
    TailPredictor predictor;
    /// For the newest frame of input, and for those up to `TailPredictor::lead` after it.
    FrameRing tails;
    /// Counts the rooms since `reset`, from 1.
    int number = 0;
    /// Whether its prediction has ever clearly helped. That of a dry voice never does, and is not kept.
    bool is_known = false;
    Evidence help{};
  };

  Room& current() noexcept { return *rooms_[0]; }
  [[nodiscard]] const Room& current() const noexcept { return *rooms_[0]; }
  [[nodiscard]] const Room& former() const noexcept { return *rooms_[1]; }
  /// How many frames before it was noticed the last change began.
  [[nodiscard]] int64_t lateness() const noexcept { return lateness_; }

 private:
  float cost_of(const FrameRing& input, const Room& room, float share, const Buffer& floors) noexcept;
  void enter(size_t place, int64_t since) noexcept;
  void start_room() noexcept;

  Framing framing_;
  int channels_;
  /// The latest first.
  std::array<std::unique_ptr<Room>, 3> rooms_;
  int rooms_heard_ = 0;
  int64_t frame_ = 0, lateness_ = 0;
  /// Of the current room's prediction.
  Evidence harm_;
  Buffer powers_, means_;
  ThreeBinMean mean_;
};

}  // namespace echoform
