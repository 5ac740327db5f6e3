#include "cli/microphone/graph.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <sstream>

#include "media/child.hpp"
#include "pipewire/client/microphone.hpp"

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
    const auto property = [&](const std::string& key) { return dumped_text(object, ("/info/props/" + key).c_str()); };
    const std::string name = property("node.name");
    const std::string description = property("node.description");
    graph.nodes.push_back({dumped_number(object, "/id"), name, description.empty() ? name : description,
                           property("media.class"), property(pipewire::source_property),
                           property(pipewire::speakers_property)});
  } else if (type == "PipeWire:Interface:Link") {
    graph.links.emplace_back(dumped_number(object, "/info/output-node-id"),
                             dumped_number(object, "/info/input-node-id"));
  } else if (type == "PipeWire:Interface:Metadata") {
    if (dumped_text(object, "/props/metadata.name") == "default") graph.has_session_manager = true;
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

const PipeWireGraph::Node* PipeWireGraph::feeder_of(std::string_view name) const {
  const Node* fed = find(name);
  for (const Node& node : nodes) {
    if (fed != nullptr && std::count(links.begin(), links.end(), std::pair{node.id, fed->id}) > 0) return &node;
  }
  return nullptr;
}

}  // namespace echoform::cli
