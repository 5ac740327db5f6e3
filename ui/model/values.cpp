#include "ui/model/values.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/blocks/block.hpp"
#include "ui/model/scales.hpp"

namespace echoform::ui {

Values::Values(const ports::Effect& effect, size_t channels, double rate, Host host)
    : effect_(effect),
      channels_(channels),
      rate_(rate),
      host_(std::move(host)),
      ports_(ports::layout(effect, channels)),
      entries_(control_count(effect)) {
  for (size_t slot = 0; slot < entries_.size(); ++slot) entries_[slot].value = control(slot).range.initial;
  for (uint32_t port = 0; port < ports_.size(); ++port) {
    if (ports_[port].kind == ports::Port::Kind::control) entries_[ports_[port].slot].port = port;
  }
}

std::optional<size_t> Values::find(std::string_view symbol) const {
  for (size_t slot = 0; slot < entries_.size(); ++slot) {
    if (control(slot).symbol == symbol) return slot;
  }
  return std::nullopt;
}

float Values::operator[](std::string_view symbol) const {
  const auto slot = find(symbol);
  return slot ? at(*slot) : 0;
}

float Values::gain(std::string_view symbol) const {
  const size_t slot = find(symbol).value();
  const bool off = control(slot).has(ports::off_at_minimum) && at(slot) <= control(slot).range.minimum;
  return off ? 0 : db_to_gain(at(slot));
}

bool Values::store(size_t slot, double value) {
  const float allowed = legal(control(slot), value);
  if (std::exchange(entries_[slot].value, allowed) == allowed) return false;
  ++revision_;
  return true;
}

void Values::receive(uint32_t port, float value) {
  if (port >= ports_.size() || ports_[port].kind != ports::Port::Kind::control) return;
  if (!entries_[ports_[port].slot].grabbed) store(ports_[port].slot, value);
}

void Values::grab(size_t slot) {
  if (!std::exchange(entries_[slot].grabbed, true)) host_.touch(entries_[slot].port, true);
}

void Values::set(size_t slot, double value) {
  if (store(slot, value)) host_.write(entries_[slot].port, at(slot));
}

void Values::release(size_t slot) {
  if (std::exchange(entries_[slot].grabbed, false)) host_.touch(entries_[slot].port, false);
}

void Values::change(size_t slot, double value) {
  grab(slot);
  set(slot, value);
  release(slot);
}

}  // namespace echoform::ui
