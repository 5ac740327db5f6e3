#pragma once

#include <pipewire/pipewire.h>

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace echoform::pipewire {

/// A mirror of the server's nodes, ports, links and default devices.
class Registry {
 public:
  struct Node {
    uint32_t id;
    std::string name, media_class;
    int priority;
  };

  /// `changed` is called on the main loop.
  Registry(pw_core* core, std::function<void()> changed);
  ~Registry();
  Registry(const Registry&) = delete;
  Registry& operator=(const Registry&) = delete;

  [[nodiscard]] const std::map<uint32_t, Node>& nodes() const { return nodes_; }
  [[nodiscard]] const Node* find(std::string_view name) const;
  /// The ids of a node's ports, in its own order. A loudspeaker's outputs are its monitors.
  [[nodiscard]] std::vector<uint32_t> ports_of(const Node* node, pw_direction direction) const;
  [[nodiscard]] bool feeds_anything(const Node* node) const;
  /// The name of the node under a key such as "default.audio.sink", or nothing.
  [[nodiscard]] std::string default_name(const std::string& key) const;

 private:
  struct Port {
    uint32_t node, index;
    pw_direction direction;
  };

  void add(uint32_t id, std::string_view type, const spa_dict* properties);
  void remove(uint32_t id);
  void watch_defaults(uint32_t id);
  void forget_defaults();
  void set_default(const char* key, const char* value);

  std::function<void()> changed_;
  pw_registry* registry_;
  pw_proxy* metadata_ = nullptr;
  uint32_t metadata_id_ = SPA_ID_INVALID;
  spa_hook listener_{}, metadata_listener_{};
  std::map<uint32_t, Node> nodes_;
  std::map<uint32_t, Port> ports_;
  /// For each link, the node that it leaves.
  std::map<uint32_t, uint32_t> links_;
  std::map<std::string, std::string> defaults_;
};

}  // namespace echoform::pipewire
