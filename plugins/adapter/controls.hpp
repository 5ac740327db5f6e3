#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

#include "common/blocks/block.hpp"
#include "plugins/ports/port.hpp"

namespace echoform::plugin {

/// The control ports of one instance. Bindings name them by symbol, and a wrong symbol fails to compile.
template <const ports::Effect& effect>
class Controls {
 public:
  /// A control's symbol, turned into its slot while compiling.
  struct Symbol {
    consteval Symbol(const char* symbol) {  // NOLINT(google-explicit-constructor)
      while (ports::control_at(effect, slot).symbol != symbol) {
        if (++slot == count) throw std::invalid_argument("no such control");
      }
    }
    size_t slot = 0;
  };

  Controls() {
    for (size_t slot = 0; slot < count; ++slot) {
      unconnected_[slot] = seen_[slot] = values_[slot] = ports::control_at(effect, slot).range.initial;
      connect(slot, nullptr);
    }
  }
  Controls(const Controls&) = delete;
  Controls& operator=(const Controls&) = delete;
  ~Controls() = default;

  /// A null port acts as the default.
  void connect(size_t slot, float* port) noexcept { ports_[slot] = port != nullptr ? port : &unconnected_[slot]; }

  /// Reads the input ports, and says whether any has changed.
  bool poll() noexcept {
    if (!any_changed(std::make_index_sequence<count>{})) return false;
    for (size_t slot = 0; slot < count; ++slot) {
      const ports::Control& control = ports::control_at(effect, slot);
      if (control.has(ports::output)) continue;
      seen_[slot] = *ports_[slot];
      values_[slot] = legal(control, seen_[slot]);
    }
    return true;
  }

  float operator[](Symbol symbol) const noexcept { return values_[symbol.slot]; }
  /// The control `offset` rows below `symbol` in the table.
  [[nodiscard]] float below(Symbol symbol, size_t offset) const noexcept { return values_[symbol.slot + offset]; }
  [[nodiscard]] bool on(Symbol symbol) const noexcept { return values_[symbol.slot] != 0; }
  template <class Enum>
  [[nodiscard]] Enum as(Symbol symbol) const noexcept {
    return static_cast<Enum>(static_cast<int>(values_[symbol.slot]));
  }
  /// A control in dB as a factor.
  [[nodiscard]] float gain(Symbol symbol) const noexcept {
    const ports::Control& control = ports::control_at(effect, symbol.slot);
    const float db = values_[symbol.slot];
    return control.has(ports::off_at_minimum) && db <= control.range.minimum ? 0 : db_to_gain(db);
  }

  void report(Symbol symbol, double value) noexcept { *ports_[symbol.slot] = static_cast<float>(value); }
  /// To the output `offset` rows below `symbol` in the table.
  void report_below(Symbol symbol, size_t offset, double value) noexcept {
    *ports_[symbol.slot + offset] = static_cast<float>(value);
  }

 private:
  static constexpr size_t count = ports::control_count(effect);

  /// Unrolled and free of branches, since it runs for every block.
  template <size_t... slot>
  [[nodiscard]] bool any_changed(std::index_sequence<slot...> /*slots*/) const noexcept {
    return (changed_bits<slot>() | ...) != 0;
  }

  template <size_t slot>
  [[nodiscard]] uint32_t changed_bits() const noexcept {
    if constexpr (ports::control_at(effect, slot).has(ports::output)) return 0;
    // The bits are compared, since a NaN would never equal itself and so count as a change in every block.
    return std::bit_cast<uint32_t>(*ports_[slot]) ^ std::bit_cast<uint32_t>(seen_[slot]);
  }

  static float legal(const ports::Control& control, float value) noexcept {
    if (std::isnan(value)) return control.range.initial;
    if (control.scale == ports::Scale::toggle) return value > 0 ? 1 : 0;
    value = std::clamp(value, control.range.minimum, control.range.maximum);
    return control.scale == ports::Scale::integer || control.scale == ports::Scale::choice ? std::round(value) : value;
  }

  std::array<float*, count> ports_{};
  /// Stand in for the ports that the host has not connected.
  std::array<float, count> unconnected_{};
  /// What the host last sent, and the legal values that were made of it.
  std::array<float, count> seen_{};
  std::array<float, count> values_{};
};

}  // namespace echoform::plugin
