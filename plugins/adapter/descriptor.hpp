// The C interface that LV2 hosts see.
#pragma once

#include <lv2/state/state.h>
#include <lv2/worker/worker.h>

#include <array>
#include <exception>
#include <string>
#include <string_view>

#include "plugins/adapter/instance.hpp"
#include "plugins/adapter/prefault.hpp"

namespace echoform::plugin {

template <class Plugin>
class Descriptors {
 public:
  static const LV2_Descriptor* get(uint32_t index) {
    static const std::array uris{ports::plugin_uri(Plugin::effect, 1), ports::plugin_uri(Plugin::effect, 2)};
    static const std::array descriptors{describe<1>(uris[0]), describe<2>(uris[1])};
    return index < descriptors.size() ? &descriptors[index] : nullptr;
  }

 private:
  static Instance<Plugin>& self(LV2_Handle handle) { return *static_cast<Instance<Plugin>*>(handle); }

  template <int channels>
  static LV2_Descriptor describe(const std::string& uri) {
    return {
        .URI = uri.c_str(),
        .instantiate = instantiate<channels>,
        .connect_port = [](LV2_Handle handle, uint32_t index, void* data) { self(handle).connect(index, data); },
        .activate = [](LV2_Handle handle) { self(handle).activate(); },
        .run = [](LV2_Handle handle, uint32_t frames) { self(handle).run(frames); },
        .deactivate = [](LV2_Handle) {},
        .cleanup = [](LV2_Handle handle) { delete &self(handle); },
        .extension_data = extension_data,
    };
  }

  template <int channels>
  static LV2_Handle instantiate(const LV2_Descriptor* /*descriptor*/, double rate, const char* /*bundle*/,
                                const LV2_Feature* const* features) {
    const bool rate_is_sane = rate >= 1000 && rate <= 768000;  // False for NaN too.
    if (!rate_is_sane) return nullptr;
    try {
      prefault_code();
      return new Instance<Plugin>(rate, channels, features);
    } catch (const std::exception&) {
      return nullptr;
    }
  }

  static const void* extension_data([[maybe_unused]] const char* uri) {
    if constexpr (Plugin::effect.saves_state) {
      static constexpr LV2_State_Interface state{
          [](LV2_Handle handle, LV2_State_Store_Function store, LV2_State_Handle to, uint32_t,
             const LV2_Feature* const* features) { return self(handle).extension().save(store, to, features); },
          [](LV2_Handle handle, LV2_State_Retrieve_Function retrieve, LV2_State_Handle from, uint32_t,
             const LV2_Feature* const* features) {
            return self(handle).extension().restore(retrieve, from, features);
          }};
      if (std::string_view(uri) == LV2_STATE__interface) return &state;
    }
    if constexpr (!Plugin::effect.file_property.empty()) {
      static constexpr LV2_Worker_Interface worker{
          [](LV2_Handle handle, LV2_Worker_Respond_Function respond, LV2_Worker_Respond_Handle to, uint32_t size,
             const void* data) { return self(handle).extension().work(respond, to, size, data); },
          [](LV2_Handle handle, uint32_t size, const void* data) {
            return self(handle).extension().work_response(size, data);
          },
          nullptr};
      if (std::string_view(uri) == LV2_WORKER__interface) return &worker;
    }
    return nullptr;
  }
};

}  // namespace echoform::plugin

#define ECHOFORM_EXPORT(Plugin)                                            \
  LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index) { \
    return echoform::plugin::Descriptors<Plugin>::get(index);              \
  }
