#include "pipewire/client/registry.hpp"

#include <pipewire/extensions/metadata.h>

#include <algorithm>
#include <nlohmann/json.hpp>

namespace echoform::pipewire {

Registry::Registry(pw_core* core, std::function<void()> changed)
    : changed_(std::move(changed)), registry_(pw_core_get_registry(core, PW_VERSION_REGISTRY, 0)) {
  static constexpr pw_registry_events events{
      .version = PW_VERSION_REGISTRY_EVENTS,
      .global = [](void* self, uint32_t id, uint32_t, const char* type, uint32_t,
                   const spa_dict* properties) { static_cast<Registry*>(self)->add(id, type, properties); },
      .global_remove = [](void* self, uint32_t id) { static_cast<Registry*>(self)->remove(id); },
  };
  pw_proxy_add_object_listener(reinterpret_cast<pw_proxy*>(registry_), &listener_, &events, this);
}

Registry::~Registry() {
  forget_defaults();
  spa_hook_remove(&listener_);
  pw_proxy_destroy(reinterpret_cast<pw_proxy*>(registry_));
}

void Registry::add(uint32_t id, std::string_view type, const spa_dict* properties) {
  const auto text = [=](const char* key) -> std::string {
    const char* value = properties != nullptr ? spa_dict_lookup(properties, key) : nullptr;
    return value != nullptr ? value : "";
  };
  const auto number = [&](const char* key) {
    return static_cast<uint32_t>(std::strtoul(text(key).c_str(), nullptr, 10));
  };
  if (type == PW_TYPE_INTERFACE_Node) {
    nodes_[id] = {id, text(PW_KEY_NODE_NAME), text(PW_KEY_MEDIA_CLASS),
                  static_cast<int>(number(PW_KEY_PRIORITY_SESSION))};
  } else if (type == PW_TYPE_INTERFACE_Port && text(PW_KEY_FORMAT_DSP).ends_with("audio")) {
    const pw_direction direction = text(PW_KEY_PORT_DIRECTION) == "in" ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT;
    ports_[id] = {number(PW_KEY_NODE_ID), number(PW_KEY_PORT_ID), direction};
  } else if (type == PW_TYPE_INTERFACE_Link) {
    links_[id] = number(PW_KEY_LINK_OUTPUT_NODE);
  } else if (type == PW_TYPE_INTERFACE_Metadata && text(PW_KEY_METADATA_NAME) == "default") {
    watch_defaults(id);
  }
  changed_();
}

void Registry::remove(uint32_t id) {
  nodes_.erase(id);
  ports_.erase(id);
  links_.erase(id);
  if (id == metadata_id_) forget_defaults();
  changed_();
}

void Registry::watch_defaults(uint32_t id) {
  static constexpr pw_metadata_events events{
      .version = PW_VERSION_METADATA_EVENTS,
      .property = [](void* self, uint32_t subject, const char* key, const char*, const char* value) {
        if (subject == PW_ID_CORE && key != nullptr) static_cast<Registry*>(self)->set_default(key, value);
        return 0;
      }};
  forget_defaults();
  metadata_ =
      static_cast<pw_proxy*>(pw_registry_bind(registry_, id, PW_TYPE_INTERFACE_Metadata, PW_VERSION_METADATA, 0));
  if (metadata_ == nullptr) return;
  metadata_id_ = id;
  pw_proxy_add_object_listener(metadata_, &metadata_listener_, &events, this);
}

void Registry::forget_defaults() {
  if (metadata_ == nullptr) return;
  spa_hook_remove(&metadata_listener_);
  pw_proxy_destroy(std::exchange(metadata_, nullptr));
  metadata_id_ = SPA_ID_INVALID;
}

void Registry::set_default(const char* key, const char* value) {
  const auto entry = nlohmann::json::parse(value != nullptr ? value : "", nullptr, false);
  const bool is_named = entry.contains("name") && entry["name"].is_string();
  defaults_[key] = is_named ? entry["name"].get<std::string>() : "";
  changed_();
}

std::string Registry::default_name(const std::string& key) const {
  return defaults_.contains(key) ? defaults_.at(key) : "";
}

const Registry::Node* Registry::find(std::string_view name) const {
  const auto found = std::ranges::find_if(nodes_, [=](const auto& entry) { return entry.second.name == name; });
  return !name.empty() && found != nodes_.end() ? &found->second : nullptr;
}

std::vector<uint32_t> Registry::ports_of(const Node* node, pw_direction direction) const {
  std::vector<uint32_t> ids;
  for (const auto& [id, port] : ports_) {
    if (node != nullptr && port.node == node->id && port.direction == direction) ids.push_back(id);
  }
  std::ranges::sort(ids, {}, [this](uint32_t id) { return ports_.at(id).index; });
  return ids;
}

bool Registry::feeds_anything(const Node* node) const {
  return node != nullptr && std::ranges::any_of(links_, [=](const auto& link) { return link.second == node->id; });
}

}  // namespace echoform::pipewire
