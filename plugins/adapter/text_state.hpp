#pragma once

#include <lv2/atom/atom.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>

#include <cstring>

#include "plugins/ports/features.hpp"
#include "plugins/ports/port.hpp"

namespace echoform::plugin {

/// Keeps the text of `Dsp::save` and `Dsp::restore` in the property urn:echoform:NAME#state.
template <class Dsp, const ports::Effect& effect>
class TextState {
 public:
  TextState(Dsp& dsp, const LV2_Feature* const* features) : dsp_(dsp) {
    if (auto* map = find_feature<LV2_URID_Map>(features, LV2_URID__map)) {
      key_ = map->map(map->handle, ports::property_uri(effect, "state").c_str());
      string_type_ = map->map(map->handle, LV2_ATOM__String);
    }
  }

  LV2_State_Status save(LV2_State_Store_Function store, LV2_State_Handle to, const LV2_Feature* const* /*features*/) {
    if (key_ == 0) return LV2_STATE_ERR_NO_FEATURE;
    const std::string text = dsp_.save();
    return store(to, key_, text.c_str(), text.size() + 1, string_type_, LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE);
  }

  LV2_State_Status restore(LV2_State_Retrieve_Function retrieve, LV2_State_Handle from,
                           const LV2_Feature* const* /*features*/) {
    if (key_ == 0) return LV2_STATE_ERR_NO_FEATURE;
    size_t size = 0;
    uint32_t type = 0;
    uint32_t flags = 0;
    const auto* text = static_cast<const char*>(retrieve(from, key_, &size, &type, &flags));
    if (text == nullptr) return LV2_STATE_SUCCESS;  // A preset of port values only.
    if (type != string_type_) return LV2_STATE_ERR_BAD_TYPE;
    return dsp_.restore({text, strnlen(text, size)}) ? LV2_STATE_SUCCESS : LV2_STATE_ERR_UNKNOWN;
  }

 private:
  Dsp& dsp_;
  LV2_URID key_ = 0;
  LV2_URID string_type_ = 0;
};

}  // namespace echoform::plugin
