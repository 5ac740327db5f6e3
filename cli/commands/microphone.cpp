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
#include "pipewire/arguments.hpp"
#include "pipewire/client/microphone.hpp"

namespace echoform::cli {
namespace {

using pipewire::capture_node;
using pipewire::cleaned_node;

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
  for (const char* program : {"pw-dump", "pw-cli"}) {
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
  // Under the configuration of release 1.0 the server runs a module, which unloads when it loses a node.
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
}

/// The name of the device that the user means by its name or by its description.
std::string device_name(const PipeWireGraph& graph, const std::string& typed, std::string_view media_class,
                        std::string_view kind) {
  if (typed.empty()) return "";
  std::vector<std::string> names;
  std::vector<std::string> descriptions;
  for (const auto& node : graph.nodes) {
    const bool fits = node.media_class.starts_with(media_class) || node.media_class == "Audio/Duplex";
    if (!fits || node.name == cleaned_node) continue;
    if (node.name == typed) return typed;
    names.push_back(node.name);
    descriptions.push_back(node.description);
  }
  return names[host::find_name(typed, descriptions, kind)];
}

void turn_microphone_on(const MicrophoneOptions& options) {
  MicrophoneSetup setup{.controls = microphone_controls(options.controls)};
  const PipeWireGraph server = require_pipewire();
  setup.source = device_name(server, options.source, "Audio/Source", "microphone");
  setup.speakers = device_name(server, options.speakers, "Audio/Sink", "output");
  const DropInFile drop_in;
  drop_in.write(setup.drop_in());
  take_microphone_down();

  MicrophoneRunner runner;
  try {
    runner.start();
    const auto running = [&](const PipeWireGraph& graph) {
      throw_if_stopped();
      if (runner.failed()) throw std::runtime_error("the microphone does not start: " + runner.last_words());
      return graph.find(cleaned_node) != nullptr && graph.find(capture_node) != nullptr;
    };
    if (!graph_comes_to(running)) throw std::runtime_error("the microphone does not appear; restart PipeWire");
  } catch (const std::exception&) {
    runner.stop();
    drop_in.remove();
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

void run_microphone() {
  const auto setup = MicrophoneSetup::from_drop_in(DropInFile().text());
  pipewire::Arguments arguments;
  for (const auto& [name, value] : setup.controls) arguments.set(name, fmt::to_string(value));
  const media::Descriptor lock = MicrophoneRunner().claim();
  pipewire::run_microphone({arguments.settings, setup.source, setup.speakers, microphone_memory()});
}

void print_microphone_status() {
  const bool set_up = DropInFile().is_ours();
  const PipeWireGraph graph = require_pipewire();
  if (graph.find(cleaned_node) == nullptr) {
    fmt::print("off{}\n", set_up ? ": it is set up but does not run; try 'echoform microphone on'" : "");
    return;
  }
  // The module of release 1.0 names no devices, and is linked to them all the time.
  const auto described = [&](const std::string& name, std::string_view listener) {
    const auto* device = name.empty() ? graph.feeder_of(listener) : graph.find(name);
    return device != nullptr ? on_one_line(device->description) : "none";
  };
  const PipeWireGraph::Node ours =
      graph.find(capture_node) != nullptr ? *graph.find(capture_node) : PipeWireGraph::Node{};
  fmt::print("on\nmicrophone:   {}\nloudspeakers: {}\n", described(ours.source, capture_node),
             described(ours.speakers, "echoform-reference"));
  warn_of_missing_parts(graph);
}

}  // namespace

void microphone(const MicrophoneOptions& options) {
  const std::vector<std::string> actions{"on", "off", "status", "run"};
  const std::string& action = actions[host::find_name(options.action, actions, "action of microphone")];
  if (action == "on") return turn_microphone_on(options);
  if (!options.controls.empty() || !options.source.empty() || !options.speakers.empty())
    throw host::UsageError("only 'microphone on' takes controls and devices");
  if (action == "run") return run_microphone();
  if (action == "off") return turn_microphone_off();
  print_microphone_status();
}

}  // namespace echoform::cli
