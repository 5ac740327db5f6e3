#include "chain/lv2/library.hpp"

#include <algorithm>
#include <cstdlib>

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"

namespace echoform::host {
namespace {

namespace fs = std::filesystem;
constexpr std::string_view own_prefix = "urn:echoform:";

std::vector<fs::path> own_bundles_in(const fs::path& folder) {
  std::vector<fs::path> bundles;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(folder, missing)) {
    if (entry.path().filename().string().starts_with("echoform-") && entry.path().extension() == ".lv2")
      bundles.push_back(entry.path());
  }
  return bundles;
}

std::vector<std::string> uris_in(LilvWorld* world) {
  std::vector<std::string> uris;
  const LilvPlugins* plugins = lilv_world_get_all_plugins(world);
  LILV_FOREACH(plugins, i, plugins)
  uris.emplace_back(lilv_node_as_uri(lilv_plugin_get_uri(lilv_plugins_get(plugins, i))));
  return uris;
}

PluginInfo describe(LilvWorld* world, const std::string& wanted, double rate) {
  const auto uris = uris_in(world);
  LilvNode* uri = lilv_new_uri(world, uris[find_name(wanted, uris, "installed LV2 plugin")].c_str());
  const LilvPlugin* plugin = lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world), uri);
  lilv_node_free(uri);
  return {world, plugin, rate};
}

}  // namespace

fs::path Library::find_own_folder() {
  const fs::path here = fs::read_symlink("/proc/self/exe").parent_path();
  std::vector<fs::path> folders{here / "../ttl/lv2", here / ECHOFORM_LV2_FROM_BIN, ECHOFORM_LV2_DIR};
  if (const char* home = std::getenv("HOME")) folders.push_back(fs::path(home) / ".lv2");
  for (const auto& folder : folders) {
    if (!own_bundles_in(folder).empty()) return fs::canonical(folder);
  }
  throw std::runtime_error("the Echoform plugins are not in " ECHOFORM_LV2_DIR "; install Echoform again");
}

Library::Library(const fs::path& own_folder)
    : own_(lilv_world_new(), lilv_world_free), installed_(nullptr, lilv_world_free) {
  for (const auto& bundle : own_bundles_in(own_folder)) {
    LilvNode* uri = lilv_new_file_uri(own_.get(), nullptr, (bundle / "").c_str());
    lilv_world_load_bundle(own_.get(), uri);
    lilv_node_free(uri);
  }
  for (const auto& uri : uris_in(own_.get())) {
    if (!uri.ends_with("-stereo")) names_.push_back(uri.substr(own_prefix.size()));
  }
}

bool Library::has_effect(const std::string& name) const {
  return std::find(names_.begin(), names_.end(), lower(name)) != names_.end();
}

PluginInfo Library::find(const std::string& name, int channels, double rate) {
  if (name.find(':') == std::string::npos) {
    const std::string& effect = names_[find_name(name, names_, "effect")];
    return describe(own_.get(), std::string(own_prefix) + effect + (channels == 2 ? "-stereo" : ""), rate);
  }
  if (lower(name).starts_with(own_prefix)) return describe(own_.get(), name, rate);
  if (!installed_) {
    installed_.reset(lilv_world_new());
    lilv_world_load_all(installed_.get());
  }
  return describe(installed_.get(), name, rate);
}

}  // namespace echoform::host
