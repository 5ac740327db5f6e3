#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "ui/window/panel.hpp"

namespace echoform::ui {

/// The scale that the desktop asks of all programs, by Xft.dpi. For hosts that name none.
double desktop_scale();

/// Shows a panel, over a connection to the X server that it shares with nobody.
class XWindow {
 public:
  /// With no parent, it is a window of its own, hidden at first. Throws if there is no display that it can use.
  XWindow(Panel& panel, uintptr_t parent, Size pixels, const std::string& title);
  XWindow(const XWindow&) = delete;
  XWindow& operator=(const XWindow&) = delete;
  ~XWindow();

  [[nodiscard]] uintptr_t id() const;
  void set_visible(bool visible);
  void resize(Size pixels);
  /// Takes the waiting events, and shows what has changed. False once the window has been closed.
  bool update(double now_s);

 private:
  /// Keeps Xlib's macros out of every other file.
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace echoform::ui
