#pragma once

#include <lv2/ui/ui.h>
#include <lv2/urid/urid.h>

#include <cstdint>

namespace echoform::ui {

/// What a host offers a window. Any of the features may be null.
struct Host {
  Host(LV2UI_Write_Function write_function, LV2UI_Controller its_controller, const LV2_Feature* const* features);

  /// 0 if the host has no map.
  [[nodiscard]] LV2_URID id(const char* uri) const { return map != nullptr ? map->map(map->handle, uri) : 0; }
  void send(uint32_t port, uint32_t size, uint32_t protocol, const void* data) const {
    if (write != nullptr) write(controller, port, size, protocol, data);
  }

  LV2UI_Write_Function write;
  LV2UI_Controller controller;
  LV2_URID_Map* map;
  const LV2UI_Touch* touch;
  const LV2UI_Resize* resize;
  const LV2UI_Request_Value* request_value;
  uintptr_t parent;
  /// 0 if the host does not say.
  double scale = 0;
  double rate = 48000;
};

}  // namespace echoform::ui
