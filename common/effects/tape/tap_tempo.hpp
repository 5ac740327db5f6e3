#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/blocks/small_list.hpp"

namespace echoform::tape {

/// A tempo from presses of a button. It stands in for the tempo and the delay that were set, until either changes.
class TapTempo {
 public:
  /// What the controls say.
  struct Dialled {
    float bpm = 0;
    float delay_ms = 0;
    bool operator==(const Dialled&) const = default;
  };

  explicit TapTempo(double rate) : rate_(rate) {}

  /// Forgets presses, but keeps the tempo that they gave.
  void reset() noexcept;
  /// Call when any control has changed. `frame` counts from the reset.
  void update(const Dialled& dialled, bool pressed, int64_t frame) noexcept;
  [[nodiscard]] std::optional<float> bpm() const noexcept;

  /// Empty if there is no tapped tempo. It may be called while another thread calls `update`.
  [[nodiscard]] std::string save() const;
  /// False, with nothing changed, if `text` is not from `save`.
  bool restore(std::string_view text);

 private:
  /// More give a steadier tempo, and follow a new one later.
  static constexpr int averaged_beats = 4;

  void tap(int64_t frame) noexcept;
  void keep(float bpm, const Dialled& dialled) noexcept;
  [[nodiscard]] Dialled replaced() const noexcept { return {replaced_bpm_, replaced_delay_ms_}; }

  double rate_;
  /// Empty until the first update after a reset.
  std::optional<Dialled> dialled_;
  bool pressed_ = false;
  SmallList<int64_t, averaged_beats + 1> taps_;
  /// 0 for none, and the controls that it stands in for.
  std::atomic<float> bpm_ = 0, replaced_bpm_ = 0, replaced_delay_ms_ = 0;
};

}  // namespace echoform::tape
