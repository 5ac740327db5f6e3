#pragma once

#include "common/room/network.hpp"
#include "common/room/polish.hpp"
#include "common/room/room_tone.hpp"
#include "common/room/usual_amount.hpp"

namespace echoform {

/// The user's two controls, each from 0 to 1.
struct RemovalAmounts {
  static constexpr float usual_room = usual_room_amount;
  float room = usual_room;
  float noise = 0;
};

/// The gain on noise. Half way turns it down by 12 dB.
inline float noise_kept_at(float amount) noexcept { return (1 - amount) * (1 - amount); }

/// Decides how far to act on the room: not at all on a dry voice or on music, which then pass exactly. It also
/// notices a long pause, in which the network, with no voice to compare, lets scraps of steady noise through.
class RoomGate {
 public:
  explicit RoomGate(const Framing& framing) : framing_(framing) {}

  void reset(float chance = 0) noexcept;
  /// Pauses tell nothing, so the gate holds through them.
  void add(const Estimate& estimate, const FrameLevels& levels) noexcept;
  /// From 0 to 1.
  [[nodiscard]] float openness() const noexcept;
  /// A further gain where noise is removed: 1 while anything sounds, sinking to 0 in a long pause.
  [[nodiscard]] float presence() const noexcept { return presence_; }

 private:
  bool is_held_note(const FrameLevels& levels) noexcept;

  Framing framing_;
  float chance_ = 0;
  float pause_s_ = 0, presence_ = 1;
  float held_power_ = 0, held_s_ = 0;
};

/// Turns the network's estimate and the controls into what is to be subtracted from a frame.
class Removal {
 public:
  explicit Removal(const Framing& framing);

  void reset() noexcept;
  /// So that a file's first hearing can teach it.
  RoomTone& tone() noexcept { return tone_; }
  /// Call once for every frame, in order.
  void choose(const Estimate& estimate, const FrameLevels& levels, RemovalAmounts amounts,
              const RoomGate& gate) noexcept;
  /// For the real or the imaginary row of any channel, with `all_bins`. All get the same gains, which keeps a stereo
  /// image.
  void write(const float* input, const float* residual, float* removed) const noexcept;
  /// The share of the linear stage's tail that is subtracted.
  [[nodiscard]] float room_share() const noexcept { return room_share_; }

 private:
  /// The result is the input and the linear stage's residual, each times its gain.
  struct Gains {
    Cells input, residual;
  };
  void polish(Gains& gains, const FrameLevels& levels, float share) noexcept;

  RoomTone tone_;
  Polish polish_;
  Buffer input_gains_, residual_gains_;
  float room_share_ = 0;
};

}  // namespace echoform
