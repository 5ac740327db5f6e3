#include "chain/lv2/features.hpp"

#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/parameters/parameters.h>

#include <algorithm>
#include <array>
#include <cstdarg>
#include <cstring>
#include <utility>

#include "chain/lv2/urid_map.hpp"

namespace echoform::host {

Features::Features(double rate, LV2_Worker_Schedule* worker, bool live)
    : rate_(static_cast<float>(rate)), error_type_(urid(LV2_LOG__Error)) {
  log_ = {this, log_values, log};
  const auto same_path = [](LV2_State_Map_Path_Handle, const char* path) { return strdup(path); };
  map_path_ = {nullptr, same_path, same_path};
  free_path_ = {nullptr, [](LV2_State_Free_Path_Handle, char* path) { std::free(path); }};

  static constexpr int min_block = 0;
  const auto option = [](const char* key, const char* type, const void* value) {
    return LV2_Options_Option{LV2_OPTIONS_INSTANCE, 0, urid(key), 4, urid(type), value};
  };
  options_ = {option(LV2_PARAMETERS__sampleRate, LV2_ATOM__Float, &rate_),
              option(LV2_BUF_SIZE__minBlockLength, LV2_ATOM__Int, &min_block),
              option(LV2_BUF_SIZE__maxBlockLength, LV2_ATOM__Int, &max_block),
              option(LV2_BUF_SIZE__nominalBlockLength, LV2_ATOM__Int, &max_block),
              option(LV2_BUF_SIZE__sequenceSize, LV2_ATOM__Int, &atom_buffer_bytes),
              {}};
  features_ = {{LV2_URID__map, urid_map()},
               {LV2_URID__unmap, urid_unmap()},
               {LV2_OPTIONS__options, options_.data()},
               {LV2_WORKER__schedule, worker},
               {LV2_LOG__log, &log_},
               {LV2_STATE__mapPath, &map_path_},
               {LV2_STATE__freePath, &free_path_},
               {LV2_STATE__loadDefaultState, nullptr},
               {LV2_BUF_SIZE__boundedBlockLength, nullptr},
               {LV2_CORE__hardRTCapable, nullptr},
               {LV2_CORE__inPlaceBroken, nullptr}};
  if (live) features_.push_back({LV2_CORE__isLive, nullptr});
  for (const auto& feature : features_) pointers_.push_back(&feature);
  pointers_.push_back(nullptr);
}

bool Features::offers(std::string_view uri) const {
  return std::any_of(features_.begin(), features_.end(), [&](const auto& feature) { return uri == feature.URI; });
}

std::string Features::take_error() {
  const std::lock_guard lock(error_mutex_);
  return std::exchange(error_, {});
}

int Features::log_values(LV2_Log_Handle handle, LV2_URID type, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = log(handle, type, format, arguments);
  va_end(arguments);
  return length;
}

int Features::log(LV2_Log_Handle handle, LV2_URID type, const char* format, va_list arguments) {
  auto& self = *static_cast<Features*>(handle);
  // LV2 lets the audio thread log traces only, so the lock below is never taken there.
  if (type != self.error_type_) return 0;
  std::array<char, 1024> text{};
  const int length = std::vsnprintf(text.data(), text.size(), format, arguments);
  const std::lock_guard lock(self.error_mutex_);
  if (self.error_.empty()) self.error_.assign(text.data(), std::strcspn(text.data(), "\n"));
  return length;
}

}  // namespace echoform::host
