#pragma once

#include <fcntl.h>
#include <lv2/core/lv2.h>
#include <unistd.h>

#include <cerrno>
#include <string_view>

namespace echoform::plugin {

/// Whether `text` points to a string that can be read. It is given to the kernel as a path, because the kernel reports
/// a bad address and does not crash. The folder is invalid on purpose, so that no URI is looked for on disk.
inline bool is_readable_text(const char* text) noexcept {
  constexpr int no_folder = -1;
  if (text == nullptr) return false;
  if (faccessat(no_folder, text, F_OK, 0) == 0) return true;
  return errno != EFAULT && errno != ENAMETOOLONG;
}

/// A host feature's data, or null. Not for the audio thread. Unlike lv2_features_data, it survives lv2file, which gives
/// a plugin with a worker one feature that holds whatever was on the stack.
template <class Data>
Data* find_feature(const LV2_Feature* const* features, std::string_view uri) noexcept {
  for (; features != nullptr && *features != nullptr; ++features) {
    if (is_readable_text((*features)->URI) && uri == (*features)->URI) return static_cast<Data*>((*features)->data);
  }
  return nullptr;
}

}  // namespace echoform::plugin
