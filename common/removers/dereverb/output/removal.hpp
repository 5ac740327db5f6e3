#pragma once

#include "common/removers/dereverb/learned/estimate.hpp"
#include "common/removers/dereverb/usual_amount.hpp"
#include "common/spectral/dc_offset.hpp"

namespace echoform {

/// The user's two controls, each from 0 to 1.
struct RemovalAmounts {
  float room = usual_room_amount;
  float noise = 0;
};

/// The gain on what is being removed. Half way turns it down by 12 dB.
inline float kept_at(float amount) noexcept { return (1 - amount) * (1 - amount); }

/// Turns the network's estimate and the controls into what is to be subtracted from a frame. It adds one rule: unless
/// noise is to go, sound in which the network hears no room passes exactly.
class Removal {
 public:
  explicit Removal(const Framing& framing);

  void reset() noexcept { room_chance_ = 0; }
  /// Call once for every frame, in order.
  void choose(const Estimate& estimate, RemovalAmounts amounts) noexcept;
  /// Writes `all_bins` of a channel. All channels get the same filter, which keeps a stereo image.
  void write(const RoomFrame& frame, const Estimate& estimate, int channel, float* real,
             float* imaginary) const noexcept;
  /// How much of the room is being removed, from 0 to 1.
  [[nodiscard]] float room_removed() const noexcept { return room_removed_; }

 private:
  void subtract_taps(const RoomFrame& frame, const Estimate& estimate, int channel, float* real,
                     float* imaginary) const noexcept;

  Framing framing_;
  DcOffset offset_;
  /// The result is the input, the residual and the taps, each times its gain.
  Buffer input_gains_, residual_gains_;
  Cells tap_gains_{};
  float room_chance_ = 0, room_removed_ = 0, noise_kept_ = 1;
};

}  // namespace echoform
