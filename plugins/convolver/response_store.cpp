#include "plugins/convolver/response_store.hpp"

#include "plugins/convolver/response_file.hpp"
#include "plugins/ports/features.hpp"

namespace echoform::plugin {

ResponseStore::ResponseStore(double rate, int channels, const LV2_Feature* const* features)
    : rate_(rate), channels_(channels) {
  lv2_log_logger_init(&logger_, find_feature<LV2_URID_Map>(features, LV2_URID__map),
                      find_feature<LV2_Log_Log>(features, LV2_LOG__log));
}

LoadedResponse* ResponseStore::keep(const Response& response, bool is_file) {
  auto loaded = std::make_unique<LoadedResponse>(response, rate_, channels_);
  const std::lock_guard lock(mutex_);
  path_ = response.name;
  plays_file_ = is_file;
  return responses_.emplace_back(std::move(loaded)).get();
}

LoadedResponse* ResponseStore::load(const std::string& path) {
  try {
    return keep(read_response(path, rate_), true);
  } catch (const std::exception& error) {
    lv2_log_error(&logger_, "cannot load the response '%s': %s\n", path.c_str(), error.what());
    return nullptr;
  }
}

LoadedResponse* ResponseStore::load_nothing(const std::string& path) { return keep({.name = path}, false); }

void ResponseStore::free(const LoadedResponse* response) {
  const std::lock_guard lock(mutex_);
  std::erase_if(responses_, [response](const auto& owned) { return owned.get() == response; });
}

std::string ResponseStore::path() {
  const std::lock_guard lock(mutex_);
  return path_;
}

bool ResponseStore::plays_file() {
  const std::lock_guard lock(mutex_);
  return plays_file_;
}

}  // namespace echoform::plugin
