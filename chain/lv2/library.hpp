#pragma once

#include <filesystem>

#include "chain/lv2/plugin_info.hpp"

namespace echoform::host {

/// Finds plugins. It must outlive every PluginInfo and instance that comes from it.
class Library {
 public:
  /// Our own bundles come from `own_folder`, or from where this program was built or installed.
  explicit Library(const std::filesystem::path& own_folder = find_own_folder());

  [[nodiscard]] const std::vector<std::string>& effect_names() const { return names_; }
  [[nodiscard]] bool has_effect(const std::string& name) const;

  /// One of ours by name, in the version that suits `channels`, or any plugin by URI. Throws UsageError.
  PluginInfo find(const std::string& name, int channels, double rate);

 private:
  using World = std::unique_ptr<LilvWorld, decltype(&lilv_world_free)>;
  static std::filesystem::path find_own_folder();

  World own_;
  /// Everything on LV2_PATH, read only when a URI asks for it.
  World installed_;
  std::vector<std::string> names_;
};

}  // namespace echoform::host
