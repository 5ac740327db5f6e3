#include "cli/microphone/graph.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <sstream>

#include "media/child.hpp"

namespace echoform::cli {
namespace {

std::string pipewire_tool_output(const std::string& tool, std::initializer_list<std::string> arguments) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(10);
  media::Command command(tool);
  command.add(arguments);
  const media::Child child(command, media::Child::Pipe::from_child);
  return child.read_all([=] { return std::chrono::steady_clock::now() > deadline; });
}

/// pw-dump writes whatever looks like a number as a number, a device's name too.
std::string dumped_text(const nlohmann::json& object, const char* pointer) {
  const nlohmann::json::json_pointer path(pointer);
  if (!object.contains(path)) return "";
  return object[path].is_string() ? object[path].get<std::string>() : object[path].dump();
}

int dumped_number(const nlohmann::json& object, const char* pointer) {
  return static_cast<int>(std::strtol(dumped_text(object, pointer).c_str(), nullptr, 10));
}

void add_dumped(PipeWireGraph& graph, const nlohmann::json& object) {
  const std::string type = dumped_text(object, "/type");
  if (type == "PipeWire:Interface:Node") {
    const std::string name = dumped_text(object, "/info/props/node.name");
    const std::string description = dumped_text(object, "/info/props/node.description");
    graph.nodes.push_back({dumped_number(object, "/id"), name, description.empty() ? name : description,
                           dumped_text(object, "/info/props/media.class")});
  } else if (type == "PipeWire:Interface:Link") {
    graph.links.emplace_back(dumped_number(object, "/info/output-node-id"),
                             dumped_number(object, "/info/input-node-id"));
  } else if (type == "PipeWire:Interface:Metadata") {
    if (dumped_text(object, "/props/metadata.name") == "default") graph.has_session_manager = true;
    for (const auto& entry : object.value("metadata", nlohmann::json::array())) {
      const std::string key = dumped_text(entry, "/key");
      const int value = dumped_number(entry, "/value");
      if ((key == "clock.rate" || key == "clock.force-rate") && value > 0) graph.rate = value;
      if (key == "clock.min-quantum" || key == "clock.force-quantum")
        graph.least_quantum = std::max(graph.least_quantum, value);
    }
  }
}

}  // namespace

std::optional<PipeWireGraph> PipeWireGraph::read() {
  std::istringstream dump(pipewire_tool_output("pw-dump", {"--no-colors"}));
  if (dump.peek() != '[') return std::nullopt;
  // More arrays follow the first if something changed meanwhile.
  nlohmann::json objects;
  dump >> objects;
  PipeWireGraph graph;
  for (const auto& object : objects) add_dumped(graph, object);
  return graph;
}

void PipeWireGraph::destroy(const Node& node) { pipewire_tool_output("pw-cli", {"destroy", std::to_string(node.id)}); }

const PipeWireGraph::Node* PipeWireGraph::find(std::string_view name) const {
  const auto found = std::find_if(nodes.begin(), nodes.end(), [&](const Node& node) { return node.name == name; });
  return found != nodes.end() ? &*found : nullptr;
}

std::optional<std::string> PipeWireGraph::feeder_of(std::string_view name) const {
  const Node* fed = find(name);
  for (const Node& node : nodes) {
    if (fed != nullptr && std::count(links.begin(), links.end(), std::pair{node.id, fed->id}) > 0)
      return node.description;
  }
  return std::nullopt;
}

}  // namespace echoform::cli
