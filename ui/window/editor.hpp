#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ui/drawing/layout.hpp"
#include "ui/model/values.hpp"
#include "ui/pictures/picture.hpp"
#include "ui/window/event.hpp"

namespace echoform::ui {

/// Turns the pointer and the keys into changes of the controls.
class Editor {
 public:
  /// Widgets are named by their places in the layout, and handles by theirs in the picture.
  struct State {
    std::optional<size_t> hovered, focused, hovered_handle;
    /// The focus shows once the keyboard is in use.
    bool by_keyboard = false;
    /// What has been typed for the focused knob.
    std::optional<std::string> typed;
    /// The marked entry, while the focused menu is open.
    std::optional<size_t> entry;
    std::optional<Handle> held_handle;
    /// Why the last value that was typed was not taken.
    std::string complaint;
  };

  /// `picture` may be null.
  Editor(Values& values, const Layout& layout, Picture* picture, const std::vector<Handle>& handles)
      : values_(values), layout_(layout), picture_(picture), handles_(handles) {}

  /// False for a key that is left to the host.
  bool handle(const Event& event);
  /// Lets go of a button once the plugin has had time to see it.
  void advance(double now_s);
  /// Ends any gesture, so that the host's automation can take over again.
  void let_go();
  [[nodiscard]] const State& state() const { return state_; }

 private:
  [[nodiscard]] const Widget& focused() const { return layout_.widgets[state_.focused.value()]; }
  [[nodiscard]] std::optional<size_t> entry_at(Point at) const;
  void hover(Point at);
  void press(const Event& event);
  void press_handle(const Handle& handle, bool twice);
  void drag(const Event& event);
  void end_drag();
  void release_button();
  void activate();
  void step(const Widget& widget, int steps, bool fine);
  void reset(size_t slot);
  void move_focus(bool backwards);
  void commit_typing();
  bool press_key(const Event& event);
  bool command(const Event& event);
  void type(const Event& event);
  void steer_menu(const Event& event, size_t entry);

  Values& values_;
  const Layout& layout_;
  Picture* picture_;
  const std::vector<Handle>& handles_;
  State state_;
  std::optional<Event> last_press_;
  Point pointer_;
  /// While a knob is dragged: its travel, which moves smoothly even if its value is whole.
  std::optional<double> travel_;
  std::optional<size_t> pressed_button_;
  /// Set by the first `advance` after the press.
  std::optional<double> pressed_at_s_;
};

}  // namespace echoform::ui
