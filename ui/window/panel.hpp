#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ui/drawing/canvas.hpp"
#include "ui/drawing/widgets.hpp"
#include "ui/window/editor.hpp"

namespace echoform::ui {

/// All that is in a window. It draws only the parts that have changed.
class Panel {
 public:
  /// `picture` may be null.
  Panel(Values& values, std::unique_ptr<Picture> picture);
  Panel(const Panel&) = delete;
  Panel& operator=(const Panel&) = delete;
  ~Panel() = default;

  /// In points.
  [[nodiscard]] Size natural_size() const { return natural_size_; }
  /// Zooms as far as fits, and stretches to fill the rest.
  void resize(Size pixels);
  /// The event's place is in pixels. False for a key that is left to the host.
  bool handle(Event event);
  void let_go() { editor_.let_go(); }
  /// Brings the canvas up to date.
  Canvas& paint(double now_s);

 private:
  /// What the picture's pixels depend on, apart from its own state.
  struct PictureLook {
    uint64_t revision = 0;
    std::optional<size_t> hovered_handle;
    bool held = false;
    bool operator==(const PictureLook&) const = default;
  };

  [[nodiscard]] Layout::Extras extras() const;
  [[nodiscard]] Look look_of(size_t index) const;
  [[nodiscard]] std::string help() const;
  void paint_frame();
  bool paint_picture(bool due);
  bool paint_widgets(bool due);
  bool paint_footer();

  Values& values_;
  std::unique_ptr<Picture> picture_;
  Colour accent_;
  Layout layout_;
  Size natural_size_;
  std::vector<Handle> handles_;
  Editor editor_;
  double zoom_ = 1;
  Canvas canvas_{{1, 1}, 1};

  // What is on the canvas.
  bool frame_shown_ = false;
  std::vector<std::optional<Look>> looks_shown_;
  std::optional<PictureLook> picture_shown_;
  std::optional<std::string> help_shown_;
  std::optional<size_t> entry_shown_;
  double next_live_frame_s_ = 0;
  bool user_acted_ = false;
};

}  // namespace echoform::ui
