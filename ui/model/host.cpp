#include "ui/model/host.hpp"

#include <lv2/atom/atom.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>

#include <algorithm>

#include "plugins/ports/features.hpp"

namespace echoform::ui {

using plugin::find_feature;

Host::Host(LV2UI_Write_Function write_function, LV2UI_Controller its_controller, const LV2_Feature* const* features)
    : write(write_function),
      controller(its_controller),
      map(find_feature<LV2_URID_Map>(features, LV2_URID__map)),
      touch(find_feature<LV2UI_Touch>(features, LV2_UI__touch)),
      resize(find_feature<LV2UI_Resize>(features, LV2_UI__resize)),
      request_value(find_feature<LV2UI_Request_Value>(features, LV2_UI__requestValue)),
      parent(reinterpret_cast<uintptr_t>(find_feature<void>(features, LV2_UI__parent))) {
  const auto* option = find_feature<LV2_Options_Option>(features, LV2_OPTIONS__options);
  for (; option != nullptr && option->key != 0; ++option) {
    if (option->type != id(LV2_ATOM__Float) || option->value == nullptr) continue;
    const double value = *static_cast<const float*>(option->value);
    if (option->key == id(LV2_UI__scaleFactor) && value > 0) scale = std::clamp(value, 0.5, 4.0);
    if (option->key == id(LV2_PARAMETERS__sampleRate) && value > 0) rate = std::clamp(value, 8000.0, 192000.0);
  }
}

}  // namespace echoform::ui
