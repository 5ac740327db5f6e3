#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ui/drawing/canvas.hpp"
#include "ui/model/values.hpp"

namespace echoform::ui {

class FileLink;

/// How the place of a handle sets one control.
struct Grip {
  size_t slot;
  std::function<double(Point)> value_at;
};

/// A point of a picture that can be dragged.
struct Handle {
  Point at;
  std::string mark;
  std::vector<Grip> grips;
};

/// A picture's own button.
struct Action {
  std::string_view name;
  std::string_view help;
  bool lit = false;
};

/// One drawing of a picture. The panel adds the words and the handles that the picture leaves here.
struct Sketch {
  Canvas& canvas;
  Box area;
  Colour accent;
  /// A handle is being dragged, so the axes must stay as they are.
  bool held;

  std::string headline;
  std::string detail;
  bool warns = false;
  std::vector<Handle> handles;
};

/// Shows what an effect is doing.
class Picture {
 public:
  /// The time between frames, unless the user is at work. Shorter is smoother, and costs more.
  static constexpr double frame_s = 0.1;

  explicit Picture(Values& values) : values_(values) {}
  Picture(const Picture&) = delete;
  Picture& operator=(const Picture&) = delete;
  virtual ~Picture() = default;

  virtual void draw(Sketch& sketch) = 0;
  virtual void next_frame() {}
  /// Rises when the picture changes though no port has.
  [[nodiscard]] virtual uint64_t revision() const { return 0; }
  [[nodiscard]] virtual std::optional<Action> action() const { return std::nullopt; }
  virtual void act() {}

 protected:
  [[nodiscard]] Grip grip(std::string_view symbol, std::function<double(Point)> value_at) const {
    return {values_.find(symbol).value(), std::move(value_at)};
  }

  Values& values_;
};

/// Null for an effect that has none.
std::unique_ptr<Picture> picture_of(Values& values, FileLink& file);

std::unique_ptr<Picture> repeats_picture(Values& values);
std::unique_ptr<Picture> flanger_picture(Values& values);
std::unique_ptr<Picture> chorus_picture(Values& values);
std::unique_ptr<Picture> decay_picture(Values& values);
std::unique_ptr<Picture> response_picture(Values& values, FileLink& file);
std::unique_ptr<Picture> found_echoes_picture(Values& values);
std::unique_ptr<Picture> removal_picture(Values& values);

}  // namespace echoform::ui
