// The host's transport, and the two ways in which LV2 tells a plugin of it: designated ports and time:Position atoms.
#pragma once

#include <lv2/atom/forge.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace echoform::host {

struct Position {
  bool rolling = false;
  int64_t frame = 0;
  /// 0 while there is no tempo, and then the fields below mean nothing.
  double beats_per_minute = 0;
  double beats_per_bar = 4;
  int beat_unit = 4;
  /// Both count from 0.
  int64_t bar = 0;
  double bar_beat = 0;

  [[nodiscard]] bool has_tempo() const noexcept { return beats_per_minute > 0; }
  [[nodiscard]] Position after(int64_t frames, double rate) const noexcept;
  /// What a control port with this lv2:designation should hold, if that is known.
  [[nodiscard]] std::optional<double> designated(std::string_view designation) const noexcept;
};

/// Writes time:Position events for one plugin instance.
class PositionEvents {
 public:
  explicit PositionEvents(double rate);

  /// Call for every block. The event for its first frame, or null if the plugin can tell the position by counting.
  const LV2_Atom_Event* next(const Position& position, uint32_t frames) noexcept;

 private:
  [[nodiscard]] bool is_news(const Position& position) const noexcept;

  double rate_;
  LV2_Atom_Forge forge_{};
  LV2_URID type_, frame_, speed_, beats_per_minute_, beats_per_bar_, beat_unit_, bar_, bar_beat_;
  std::optional<Position> expected_;
  alignas(8) std::array<uint8_t, 256> event_{};
};

}  // namespace echoform::host
