#include <dlfcn.h>
#include <lv2/atom/forge.h>
#include <lv2/options/options.h>
#include <lv2/patch/patch.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <stdexcept>
#include <thread>

#include "tests/ui/desktop.hpp"

namespace echoform::test {
namespace {

constexpr uint32_t stereo_notify_port = 5;

OpenWindow& window_of(void* handle) { return *static_cast<OpenWindow*>(handle); }

void take_write(LV2UI_Controller controller, uint32_t port, uint32_t /*size*/, uint32_t protocol, const void* data) {
  if (protocol == 0) {
    window_of(controller).writes.emplace_back(port, *static_cast<const float*>(data));
  } else {
    window_of(controller).messages.emplace_back(port, static_cast<const LV2_Atom_Object*>(data)->body.otype);
  }
}

int take_size(void* handle, int width, int height) {
  window_of(handle).size = {static_cast<double>(width), static_cast<double>(height)};
  return 0;
}

LV2UI_Request_Value_Status take_request(void* handle, LV2_URID key, LV2_URID /*type*/,
                                        const LV2_Feature* const* /*features*/) {
  window_of(handle).requests.push_back(key);
  return LV2UI_REQUEST_VALUE_SUCCESS;
}

}  // namespace

void* built_symbol(const std::string& module, const char* name) {
  void* library = dlopen((ECHOFORM_BUILD "/" + module).c_str(), RTLD_NOW);
  void* symbol = library != nullptr ? dlsym(library, name) : nullptr;
  if (symbol == nullptr) throw std::runtime_error(dlerror());
  return symbol;
}

OpenWindow::OpenWindow(Desktop& desktop, const ports::Effect& effect, size_t channels, Options options)
    : parent(options.bare ? 0 : desktop.create_window(options.x)),
      desktop_(desktop),
      effect_(effect),
      channels_(channels),
      descriptor_(reinterpret_cast<LV2UI_DescriptorFunction>(built_symbol("ui/windows.so", "lv2ui_descriptor"))(0)),
      map_{this, [](void* self, const char* uri) { return window_of(self).id(uri); }},
      touch_{this,
             [](void* self, uint32_t port, bool grabbed) { window_of(self).touches.emplace_back(port, grabbed); }},
      resize_{this, take_size},
      request_{this, take_request} {
  std::array<LV2_Options_Option, 2> settings{
      {{LV2_OPTIONS_INSTANCE, 0, id(LV2_UI__scaleFactor), sizeof(float), id(LV2_ATOM__Float), &options.scale}}};
  const std::array<LV2_Feature, 6> offered{{{LV2_URID__map, &map_},
                                            {LV2_UI__touch, &touch_},
                                            {LV2_UI__resize, &resize_},
                                            {LV2_UI__requestValue, &request_},
                                            {LV2_OPTIONS__options, settings.data()},
                                            // NOLINTNEXTLINE(performance-no-int-to-ptr)
                                            {LV2_UI__parent, reinterpret_cast<void*>(parent)}}};
  std::vector<const LV2_Feature*> features(offered.size() + 1);
  for (size_t k = 0; k < offered.size() && !options.bare; ++k) features[k] = &offered[k];
  LV2UI_Widget widget = nullptr;
  handle = descriptor_->instantiate(descriptor_, plugin_uri(effect, channels).c_str(), "", take_write, this, &widget,
                                    features.data());
  if (handle == nullptr) throw std::runtime_error("the window did not open");
  window = reinterpret_cast<uintptr_t>(widget);
  settle();
}

OpenWindow::~OpenWindow() {
  close();
  if (parent != 0) desktop_.destroy_window(parent);
}

void OpenWindow::close() {
  if (handle != nullptr) descriptor_->cleanup(std::exchange(handle, nullptr));
}

LV2_URID OpenWindow::id(const std::string& uri) {
  if (std::find(uris_.begin(), uris_.end(), uri) == uris_.end()) uris_.push_back(uri);
  return static_cast<LV2_URID>(std::find(uris_.begin(), uris_.end(), uri) - uris_.begin()) + 1;
}

uint32_t OpenWindow::port(std::string_view symbol) const {
  const auto all = ports::layout(effect_, channels_);
  for (uint32_t index = 0; index < all.size(); ++index) {
    if (all[index].kind == ports::Port::Kind::control && control_at(effect_, all[index].slot).symbol == symbol)
      return index;
  }
  throw std::runtime_error("there is no control " + std::string(symbol));
}

void OpenWindow::send(uint32_t port, float value) { descriptor_->port_event(handle, port, sizeof value, 0, &value); }

void OpenWindow::announce_file(const std::string& path, bool refused) {
  alignas(8) std::array<uint8_t, 8192> buffer{};
  LV2_Atom_Forge forge;
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_init(&forge, &map_);
  lv2_atom_forge_set_buffer(&forge, buffer.data(), buffer.size());
  lv2_atom_forge_object(&forge, &frame, 0, id(LV2_PATCH__Set));
  lv2_atom_forge_key(&forge, id(LV2_PATCH__property));
  lv2_atom_forge_urid(&forge, id("urn:echoform:convolver#ir"));
  lv2_atom_forge_key(&forge, id(LV2_PATCH__value));
  lv2_atom_forge_path(&forge, path.c_str(), static_cast<uint32_t>(path.size()));
  if (refused) {
    lv2_atom_forge_key(&forge, id("urn:echoform:convolver#refused"));
    lv2_atom_forge_bool(&forge, true);
  }
  lv2_atom_forge_pop(&forge, &frame);
  descriptor_->port_event(handle, stereo_notify_port, forge.offset, id(LV2_ATOM__eventTransfer), buffer.data());
}

int OpenWindow::idle() const { return extension<LV2UI_Idle_Interface>(LV2_UI__idleInterface).idle(handle); }

int OpenWindow::settle() {
  desktop_.sync();
  return idle();
}

bool OpenWindow::run_until(const std::function<bool()>& done, double seconds) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  for (settle(); !done(); settle()) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return true;
}

}  // namespace echoform::test
