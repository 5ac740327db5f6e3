#include "chain/lv2/urid_map.hpp"

#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace echoform::host {
namespace {

struct UridTable {
  std::mutex mutex;
  std::map<std::string, LV2_URID, std::less<>> ids;
  std::vector<const char*> uris{nullptr};
};

UridTable& urid_table() {
  static UridTable table;
  return table;
}

const char* uri_of(LV2_URID_Unmap_Handle /*handle*/, LV2_URID id) {
  UridTable& table = urid_table();
  const std::lock_guard lock(table.mutex);
  return id < table.uris.size() ? table.uris[id] : nullptr;
}

}  // namespace

LV2_URID urid(const char* uri) {
  UridTable& table = urid_table();
  const std::lock_guard lock(table.mutex);
  if (const auto known = table.ids.find(uri); known != table.ids.end()) return known->second;
  const auto entry = table.ids.emplace(uri, table.uris.size()).first;
  table.uris.push_back(entry->first.c_str());
  return entry->second;
}

LV2_URID_Map* urid_map() {
  static LV2_URID_Map map{nullptr, [](LV2_URID_Map_Handle, const char* uri) { return urid(uri); }};
  return &map;
}

LV2_URID_Unmap* urid_unmap() {
  static LV2_URID_Unmap unmap{nullptr, uri_of};
  return &unmap;
}

}  // namespace echoform::host
