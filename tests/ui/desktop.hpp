// A private X server, and a host that opens the built windows on it.
#pragma once

#include <lv2/ui/ui.h>
#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "plugins/ports/port.hpp"
#include "ui/drawing/geometry.hpp"

namespace echoform::test {

struct Pixels {
  int width = 0, height = 0;
  std::vector<uint32_t> colours;
  bool operator==(const Pixels&) const = default;
};

/// Runs Xvfb, and points DISPLAY at it. Its pointer and keys are real to every client.
class Desktop {
 public:
  Desktop();
  Desktop(const Desktop&) = delete;
  Desktop& operator=(const Desktop&) = delete;
  ~Desktop();

  uintptr_t create_window(int x);
  void destroy_window(uintptr_t window);
  /// Takes it off the screen, as a change of workspace does, lets go of the left button, and puts it back.
  void hide_briefly(uintptr_t window);
  ui::Size size_of(uintptr_t window);
  Pixels pixels_of(uintptr_t window, ui::Box part);
  /// Paints over a window, so that what it draws next can be seen.
  void cover(uintptr_t window, uint32_t colour);
  int children_of(uintptr_t window);
  /// Those that have reached a window made by `create_window` since the last call.
  int take_key_events(uintptr_t window, bool down);

  void point_at(uintptr_t window, ui::Point at);
  void button(int number, bool down);
  /// By X's name for the key.
  void key(const std::string& name, bool down);
  /// Returns when the server has passed on all that was done.
  void sync();

 private:
  struct Connection;
  pid_t server_ = 0;
  std::unique_ptr<Connection> connection_;
};

/// One open window, with all that it has told its host.
class OpenWindow {
 public:
  struct Options {
    float scale = 1;
    int x = 0;
    /// With no features at all, so that it is a window of its own.
    bool bare = false;
  };
  template <class Value>
  using Log = std::vector<std::pair<uint32_t, Value>>;

  OpenWindow(Desktop& desktop, const ports::Effect& effect, size_t channels, Options options);
  OpenWindow(const OpenWindow&) = delete;
  OpenWindow& operator=(const OpenWindow&) = delete;
  ~OpenWindow();

  void close();
  [[nodiscard]] uint32_t port(std::string_view symbol) const;
  void send(uint32_t port, float value);
  /// As the convolver tells of its file, and that it refused another.
  void announce_file(const std::string& path, bool refused = false);
  template <class Interface>
  const Interface& extension(const char* uri) const {
    return *static_cast<const Interface*>(descriptor_->extension_data(uri));
  }
  int idle() const;
  /// Lets it take its events, and returns what `idle` did.
  int settle();
  /// Keeps it running until `done`, or for `seconds`. Returns `done`'s last word.
  bool run_until(const std::function<bool()>& done, double seconds = 20);
  LV2_URID id(const std::string& uri);

  LV2UI_Handle handle = nullptr;
  uintptr_t parent = 0, window = 0;
  ui::Size size;
  Log<float> writes;
  Log<bool> touches;
  /// The type of each object that it sent.
  Log<LV2_URID> messages;
  std::vector<LV2_URID> requests;

 private:
  Desktop& desktop_;
  const ports::Effect& effect_;
  size_t channels_;
  const LV2UI_Descriptor* descriptor_;
  std::vector<std::string> uris_;
  LV2_URID_Map map_;
  LV2UI_Touch touch_;
  LV2UI_Resize resize_;
  LV2UI_Request_Value request_;
};

/// A symbol of a module in the build folder. Throws if either is missing.
void* built_symbol(const std::string& module, const char* name);

}  // namespace echoform::test
