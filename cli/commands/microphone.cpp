#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <sstream>
#include <thread>

#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "cli/commands/commands.hpp"
#include "cli/microphone/configuration.hpp"
#include "cli/microphone/graph.hpp"
#include "cli/microphone/runner.hpp"
#include "cli/terminal.hpp"

namespace echoform::cli {
namespace {

/// The module takes one block a cycle, and stutters if a cycle is longer. This is PipeWire's usual cycle, to which a
/// JACK program may lock it. A shorter block would save a few milliseconds.
constexpr int usual_block_frames = 1024;
/// A voice gains nothing from more.
constexpr int highest_call_rate = 48000;

std::map<std::string, double> microphone_controls(const std::vector<std::string>& words) {
  const std::vector<std::string> names{"suppression", "amount", "noise"};
  std::map<std::string, double> controls;
  for (const auto& word : host::join_settings(words)) {
    const size_t equals = word.find('=');
    const std::string& name = names[host::find_name(word.substr(0, equals), names, "control of the microphone")];
    if (equals == std::string::npos) throw host::UsageError(fmt::format("{0} has no value; write {0}=VALUE", name));
    const double value = host::parse_quantity(word.substr(equals + 1), "");
    if (value < 0 || value > 1) throw host::UsageError(word + " is out of range; give 0 to 1");
    controls[name] = value;
  }
  return controls;
}

bool is_on_path(const std::string& program) {
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (access((std::filesystem::path(folder) / program).c_str(), X_OK) == 0) return true;
  }
  return false;
}

PipeWireGraph require_pipewire() {
  for (const char* program : {"pipewire", "pw-dump", "pw-cli"}) {
    if (!is_on_path(program))
      throw std::runtime_error(fmt::format("{} is not installed; on Debian, install pipewire-audio", program));
  }
  if (auto graph = PipeWireGraph::read()) return *graph;
  throw std::runtime_error("PipeWire is not running; start it with 'systemctl --user start pipewire wireplumber'");
}

/// Returns whether `condition` came to hold for the graph.
template <class Condition>
bool graph_comes_to(Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(10);
  while (!condition(require_pipewire())) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  return true;
}

void take_microphone_down() {
  MicrophoneRunner().stop();
  if (!PipeWireGraph::read()) return;
  // A server that read the drop-in file runs the module itself. The module unloads when it loses a node.
  const auto gone = [](const PipeWireGraph& graph) {
    const auto* node = graph.find(cleaned_node);
    if (node != nullptr) PipeWireGraph::destroy(*node);
    return node == nullptr;
  };
  if (!graph_comes_to(gone))
    throw std::runtime_error("PipeWire keeps the microphone; end it with 'systemctl --user restart pipewire'");
}

void warn_of_missing_parts(const PipeWireGraph& graph) {
  const auto has = [&](std::string_view media_class) {
    return std::any_of(graph.nodes.begin(), graph.nodes.end(), [&](const PipeWireGraph::Node& node) {
      return node.media_class.starts_with(media_class) && node.name != cleaned_node;
    });
  };
  if (!graph.has_session_manager) warn("no session manager connects it; install and start wireplumber");
  if (!has("Audio/Source")) warn("PipeWire has no microphone to clean; plug one in");
  if (!has("Audio/Sink")) warn("PipeWire has no output, and the microphone is silent until it has; plug one in");
}

void turn_microphone_on(const std::vector<std::string>& words) {
  MicrophoneSetup setup{.controls = microphone_controls(words)};
  const PipeWireGraph server = require_pipewire();
  setup.rate = std::min(server.rate, highest_call_rate);
  setup.block_frames = std::max(usual_block_frames, server.least_quantum);
  const std::string stand_alone = setup.stand_alone();
  const DropInFile drop_in;
  drop_in.check_free();
  take_microphone_down();

  MicrophoneRunner runner;
  try {
    runner.start(stand_alone);
    const auto running = [&](const PipeWireGraph& graph) {
      throw_if_stopped();
      if (runner.failed()) throw std::runtime_error("PipeWire cannot run the microphone: " + runner.first_error());
      return graph.find(cleaned_node) != nullptr;
    };
    if (!graph_comes_to(running)) throw std::runtime_error("the microphone does not appear; restart PipeWire");
    drop_in.write(setup.drop_in());
  } catch (const std::exception&) {
    runner.stop();
    throw;
  }
  fmt::print("on: pick \"Echoform microphone\" in your call. It stays on until 'echoform microphone off'.\n");
  warn_of_missing_parts(require_pipewire());
}

void turn_microphone_off() {
  DropInFile().remove();
  take_microphone_down();
  fmt::print("off\n");
}

void print_microphone_status() {
  const bool set_up = DropInFile().is_ours();
  const PipeWireGraph graph = require_pipewire();
  if (graph.find(cleaned_node) == nullptr) {
    fmt::print("off{}\n", set_up ? ": it is set up but does not run; try 'echoform microphone on'" : "");
    return;
  }
  fmt::print("on\nmicrophone:   {}\nloudspeakers: {}\n", graph.feeder_of(capture_node).value_or("none"),
             graph.feeder_of(reference_node).value_or("none"));
  warn_of_missing_parts(graph);
}

}  // namespace

void microphone(const MicrophoneOptions& options) {
  const std::vector<std::string> actions{"on", "off", "status"};
  const std::string& action = actions[host::find_name(options.action, actions, "action of microphone")];
  if (action == "on") return turn_microphone_on(options.controls);
  if (!options.controls.empty()) throw host::UsageError("only 'microphone on' takes controls");
  if (action == "off") return turn_microphone_off();
  print_microphone_status();
}

}  // namespace echoform::cli
