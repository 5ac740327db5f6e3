// The entry point. One LV2 UI serves every plugin.
#include <lv2/ui/ui.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <exception>
#include <memory>
#include <string>

#include "plugins/ports/catalog.hpp"
#include "ui/model/file_link.hpp"
#include "ui/model/host.hpp"
#include "ui/window/panel.hpp"
#include "ui/window/x_window.hpp"

namespace echoform::ui {
namespace {

Values::Host values_host(const Host& host) {
  return {.write = [&host](uint32_t port, float value) { host.send(port, sizeof value, 0, &value); },
          .touch =
              [&host](uint32_t port, bool grabbed) {
                if (host.touch != nullptr) host.touch->touch(host.touch->handle, port, grabbed);
              }};
}

Size in_pixels(Size size, double scale) { return {std::ceil(size.width * scale), std::ceil(size.height * scale)}; }

struct Instance {
  Instance(const Host& its_host, const ports::Effect& effect, size_t channels)
      : host(its_host),
        values(effect, channels, host.rate, values_host(host)),
        file(host, effect, channels),
        panel(values, picture_of(values, file)),
        pixels(in_pixels(panel.natural_size(), host.scale > 0 ? host.scale : desktop_scale())),
        window(panel, host.parent, pixels, std::string(effect.title) + " (Echoform)") {
    if (host.resize == nullptr) return;
    host.resize->ui_resize(host.resize->handle, static_cast<int>(pixels.width), static_cast<int>(pixels.height));
  }

  Host host;
  Values values;
  FileLink file;
  Panel panel;
  Size pixels;
  XWindow window;
  /// A host's file dialog may run its main loop, and so call `idle` from inside `idle`.
  bool updating = false;
};

/// No exception may reach the host. Returns LV2's status: 0 if all went well.
template <class Work>
int guarded(Work work) noexcept {
  try {
    work();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "Echoform's window: %s\n", error.what());
    return 1;
  }
}

Instance& instance_of(LV2UI_Handle handle) { return *static_cast<Instance*>(handle); }

LV2UI_Handle instantiate(const LV2UI_Descriptor* /*descriptor*/, const char* plugin, const char* /*bundle*/,
                         LV2UI_Write_Function write, LV2UI_Controller controller, LV2UI_Widget* widget,
                         const LV2_Feature* const* features) {
  std::unique_ptr<Instance> instance;
  guarded([&] {
    for (const ports::Effect* effect : ports::catalog) {
      for (const size_t channels : {1, 2}) {
        if (plugin_uri(*effect, channels) != plugin) continue;
        instance = std::make_unique<Instance>(Host(write, controller, features), *effect, channels);
        *widget = reinterpret_cast<LV2UI_Widget>(instance->window.id());  // NOLINT(performance-no-int-to-ptr)
      }
    }
  });
  return instance.release();
}

void cleanup(LV2UI_Handle handle) {
  const std::unique_ptr<Instance> instance(&instance_of(handle));
  guarded([&] { instance->panel.let_go(); });
}

void port_event(LV2UI_Handle handle, uint32_t port, uint32_t size, uint32_t protocol, const void* data) {
  if (protocol != 0) {
    guarded([&] { instance_of(handle).file.receive(size, protocol, data); });
  } else if (size == sizeof(float)) {
    instance_of(handle).values.receive(port, *static_cast<const float*>(data));
  }
}

int idle(LV2UI_Handle handle) {
  Instance& instance = instance_of(handle);
  if (instance.updating) return 0;
  const std::chrono::duration<double> now = std::chrono::steady_clock::now().time_since_epoch();
  bool open = true;
  instance.updating = true;
  guarded([&] { open = instance.window.update(now.count()); });
  instance.updating = false;
  return open ? 0 : 1;
}

template <bool visible>
int set_visible(LV2UI_Handle handle) {
  return guarded([&] { instance_of(handle).window.set_visible(visible); });
}

int resize_window(LV2UI_Feature_Handle handle, int width, int height) {
  if (handle == nullptr || width <= 0 || height <= 0) return 1;
  instance_of(handle).window.resize({static_cast<double>(width), static_cast<double>(height)});
  return 0;
}

const void* extension_data(const char* uri) {
  static constexpr LV2UI_Idle_Interface idle_interface{idle};
  static constexpr LV2UI_Show_Interface show_interface{set_visible<true>, set_visible<false>};
  static constexpr LV2UI_Resize resize_interface{nullptr, resize_window};
  if (std::strcmp(uri, LV2_UI__idleInterface) == 0) return &idle_interface;
  if (std::strcmp(uri, LV2_UI__showInterface) == 0) return &show_interface;
  return std::strcmp(uri, LV2_UI__resize) == 0 ? &resize_interface : nullptr;
}

constexpr LV2UI_Descriptor window_descriptor{"urn:echoform:window", instantiate, cleanup, port_event, extension_data};

}  // namespace
}  // namespace echoform::ui

LV2_SYMBOL_EXPORT const LV2UI_Descriptor* lv2ui_descriptor(uint32_t index) {
  return index == 0 ? &echoform::ui::window_descriptor : nullptr;
}
