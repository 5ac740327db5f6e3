#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace echoform::cli {

/// What a running PipeWire holds, as pw-dump tells it.
struct PipeWireGraph {
  struct Node {
    int id;
    std::string name, description, media_class;
    /// On our own node: the names of the devices that it uses.
    std::string source, speakers;
  };

  /// Nothing if no PipeWire answers.
  static std::optional<PipeWireGraph> read();
  static void destroy(const Node& node);

  [[nodiscard]] const Node* find(std::string_view name) const;
  /// A node whose sound goes to the one of this name, or null.
  [[nodiscard]] const Node* feeder_of(std::string_view name) const;

  std::vector<Node> nodes;
  /// The ids of nodes, from and to.
  std::vector<std::pair<int, int>> links;
  /// Without one, nothing gets connected.
  bool has_session_manager = false;
};

}  // namespace echoform::cli
