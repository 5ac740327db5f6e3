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
  };

  /// Nothing if no PipeWire answers.
  static std::optional<PipeWireGraph> read();
  static void destroy(const Node& node);

  [[nodiscard]] const Node* find(std::string_view name) const;
  /// The description of a node whose sound goes to the one of this name, or nothing.
  [[nodiscard]] std::optional<std::string> feeder_of(std::string_view name) const;

  std::vector<Node> nodes;
  /// The ids of nodes, from and to.
  std::vector<std::pair<int, int>> links;
  /// Without one, nothing gets connected.
  bool has_session_manager = false;
  int rate = 48000;
  /// No cycle of the server is shorter, in frames.
  int least_quantum = 0;
};

}  // namespace echoform::cli
