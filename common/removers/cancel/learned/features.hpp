#pragma once

#include "common/blocks/filters/mean_pace.hpp"
#include "common/removers/cancel/alignment/delay_lock.hpp"
#include "common/removers/cancel/learned/cells.hpp"
#include "common/spectral/noise_floor.hpp"

namespace echoform::cancel {

inline constexpr int features_per_cell = 12, status_features = 8;

/// What the network reads of a frame. None of it depends on the level of the microphone or of the reference.
struct Features {
  std::array<float, cell_count * features_per_cell> cells;
  std::array<float, status_features> status;
};

/// What the linear stage knows of a frame. Powers are by bin, and summed over the microphones.
struct Evidence {
  const Buffer &heard, &left, &echo, &uncertainty;
  const DelayLock& lock;
  /// In samples: the delay that is held, or else the likeliest.
  double delay;
  /// As the change meter gives them.
  float change, lag;
};

class FeatureMaker {
 public:
  explicit FeatureMaker(const Grid& grid);
  void reset() noexcept;

  /// Takes the reference as it is played, one frame a hop.
  void hear_reference(const Frame& played) noexcept;
  /// Follows how much of the error is in step with the predicted echo.
  void compare(const Frame& error, const Frame& echo) noexcept;
  /// For each frame, described or not.
  void follow_noise(const Buffer& left) noexcept { floor_.add(left); }
  void describe(const Evidence& evidence) noexcept;

  [[nodiscard]] const Features& features() const noexcept { return features_; }
  [[nodiscard]] const Buffer& noise_floor() const noexcept { return floor_.noise(); }

 private:
  /// A mean of cube roots, since one bang would rule a mean of powers for many seconds.
  struct Loudness {
    MeanPace pace;
    float root = 0;
    void add(const Cells& powers) noexcept;
    /// Scales a power to a share of the usual.
    [[nodiscard]] float unit() const noexcept { return 1 / (root * root * root + least_power); }
  };

  [[nodiscard]] const Cells& played_before(int hops) const noexcept;
  void describe_status(const Evidence& evidence) noexcept;

  Grid grid_;
  NoiseFloor floor_;
  Loudness heard_loudness_, played_loudness_;
  /// A ring of the reference's powers.
  std::vector<Cells> played_;
  int newest_ = 0;
  /// Running means by bin, and the error's power that the echo explains.
  Frame cross_;
  Buffer echo_power_, error_power_, explained_, played_power_;
  /// Peaks that die away as in a room.
  Cells held_played_{}, held_echo_{};
  /// Logarithms: the low tide of what is left over the echo, and what was left a frame ago.
  Cells leak_{}, last_left_{};
  Features features_{};
};

}  // namespace echoform::cancel
