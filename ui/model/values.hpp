#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "plugins/ports/port.hpp"

namespace echoform::ui {

/// A window's copy of its plugin's control ports. What the user sets goes to the host; what the host sends stays here.
class Values {
 public:
  struct Host {
    std::function<void(uint32_t port, float value)> write;
    std::function<void(uint32_t port, bool grabbed)> touch;
  };

  Values(const ports::Effect& effect, size_t channels, double rate, Host host);

  [[nodiscard]] const ports::Effect& effect() const { return effect_; }
  [[nodiscard]] size_t channels() const { return channels_; }
  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] const ports::Control& control(size_t slot) const { return control_at(effect_, slot); }
  [[nodiscard]] std::optional<size_t> find(std::string_view symbol) const;

  [[nodiscard]] float at(size_t slot) const { return entries_[slot].value; }
  /// 0 if the table has no such control.
  float operator[](std::string_view symbol) const;
  [[nodiscard]] bool on(std::string_view symbol) const { return (*this)[symbol] != 0; }
  /// A control in dB as a factor.
  [[nodiscard]] float gain(std::string_view symbol) const;
  /// As in "while sync is on". Empty if the control does something.
  [[nodiscard]] std::string_view why_idle(size_t slot) const {
    const auto* rule = idle_rule_of(effect_, control(slot).symbol, [this](auto symbol) { return (*this)[symbol]; });
    return rule != nullptr ? rule->reason : "";
  }
  /// Rises with every change.
  [[nodiscard]] uint64_t revision() const { return revision_; }

  /// From the host. A control that the user holds keeps its value.
  void receive(uint32_t port, float value);

  /// A gesture is a `grab`, any number of `set`s and a `release`.
  void grab(size_t slot);
  void set(size_t slot, double value);
  void release(size_t slot);
  /// A whole gesture.
  void change(size_t slot, double value);

 private:
  struct Entry {
    float value = 0;
    uint32_t port = 0;
    bool grabbed = false;
  };

  bool store(size_t slot, double value);

  const ports::Effect& effect_;
  size_t channels_;
  double rate_;
  Host host_;
  std::vector<ports::Port> ports_;
  std::vector<Entry> entries_;
  uint64_t revision_ = 0;
};

}  // namespace echoform::ui
