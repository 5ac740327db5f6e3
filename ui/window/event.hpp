#pragma once

#include "ui/drawing/geometry.hpp"

namespace echoform::ui {

/// What the user did, free of X11.
struct Event {
  enum class Kind { press, right_press, release, move, leave, wheel, key } kind;
  enum class Key { none, character, tab, enter, escape, backspace, reset, home, end, up, down, page_up, page_down };

  Point at;
  bool shift = false;
  unsigned long time_ms = 0;
  /// Of the wheel; up is positive.
  int notches = 0;
  Key key = Key::none;
  char character = 0;
};

}  // namespace echoform::ui
