// Where everything goes, worked out from a port table.
#pragma once

#include <string_view>
#include <vector>

#include "plugins/ports/port.hpp"
#include "ui/drawing/geometry.hpp"

namespace echoform::ui {

struct Widget {
  /// `power` is the switch in the header, and `action` the picture's own button, which has no slot.
  enum class Kind { knob, toggle, button, menu, readout, power, action } kind;
  size_t slot = 0;
  Box box;

  [[nodiscard]] bool holds_value() const {
    return kind != Kind::button && kind != Kind::readout && kind != Kind::action;
  }
  /// Between its name and its value: the part of a menu or a button that looks pressable.
  [[nodiscard]] Box face() const { return box.row(28, 24).inset(5, 0); }
};

struct Group {
  std::string_view name;
  Box box;
};

struct Layout {
  struct Extras {
    bool picture = false;
    bool action = false;
  };

  /// At its natural size, or stretched to `least` where that is larger.
  Layout(const ports::Effect& effect, size_t channels, Extras extras, Size least = {});

  /// The entries of a menu's open list.
  [[nodiscard]] std::vector<Box> entries(const Widget& menu, size_t count) const;

  Size size;
  Box header, picture, footer;
  std::vector<Group> groups;
  /// In the order that the Tab key takes.
  std::vector<Widget> widgets;
};

}  // namespace echoform::ui
