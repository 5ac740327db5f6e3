#pragma once

#include <lv2/core/lv2.h>

#include <string_view>

namespace echoform::plugin {

/// A host feature's data, or null. Unlike lv2_features_data, it survives the null URI that lv2file passes.
template <class Data>
Data* find_feature(const LV2_Feature* const* features, std::string_view uri) noexcept {
  for (; features != nullptr && *features != nullptr; ++features) {
    if ((*features)->URI != nullptr && uri == (*features)->URI) return static_cast<Data*>((*features)->data);
  }
  return nullptr;
}

}  // namespace echoform::plugin
