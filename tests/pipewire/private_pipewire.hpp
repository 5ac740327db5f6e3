#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "tests/support/process.hpp"

namespace echoform::test {

/// A fixture: PipeWire and WirePlumber with no hardware, and with loudspeakers and a microphone that lead nowhere.
class WithPipeWire : public InScratchFolder {
 public:
  WithPipeWire() {
    succeed(
        "mkdir -p run config/pipewire/pipewire.conf.d config/wireplumber/{{main,bluetooth}.lua.d,wireplumber.conf.d}");
    // Long cycles, since PipeWire does not wait for a client that a busy machine makes late.
    write_text("config/pipewire/pipewire.conf.d/test.conf", R"(
      context.properties = {
        support.dbus = false default.clock.quantum = 2048 default.clock.min-quantum = 2048 vm.overrides = {}
      }
      context.objects = [
        { factory = adapter args = { factory.name = support.null-audio-sink node.name = speakers
                                     media.class = Audio/Sink audio.position = [ FL FR ] } }
        { factory = adapter args = { factory.name = support.null-audio-sink node.name = mic
                                     media.class = Audio/Source/Virtual audio.position = [ MONO ] priority.session = 2000 } }
        { factory = adapter args = { factory.name = support.null-audio-sink node.name = "usb:mic"
                                     node.description = "Bob's \"best\" one"
                                     media.class = Audio/Source/Virtual audio.position = [ FL FR ] priority.session = 1000 } }
      ])");
    if (contains(succeed("wireplumber --version"), " 0.4.")) {
      write_text("config/wireplumber/main.lua.d/90-enable-all.lua", "load_module('metadata') device_defaults.enable()");
      write_text("config/wireplumber/bluetooth.lua.d/90-enable-all.lua", "");
    } else {
      write_text("config/wireplumber/wireplumber.conf.d/test.conf", R"(wireplumber.profiles = { main = {
        hardware.audio = disabled hardware.bluetooth = disabled hardware.video-capture = disabled support.dbus = disabled
      } })");
    }
    start();
  }
  ~WithPipeWire() { shell(there + "echoform microphone off"); }
  WithPipeWire(const WithPipeWire&) = delete;
  WithPipeWire& operator=(const WithPipeWire&) = delete;

  void stop() {
    manager_.reset();
    server_.reset();
  }

  void start(const std::string& prelude = "") {
    server_.emplace(there + prelude + "exec pipewire");
    if (!eventually([this] { return has("mic"); })) throw std::runtime_error("no PipeWire: " + server_->err());
    manager_.emplace(there + "exec wireplumber");
    if (!eventually([this] { return contains(shell(there + "pw-link -o").out, "speakers:monitor_FR"); }))
      throw std::runtime_error("no WirePlumber: " + manager_->err());
  }

  [[nodiscard]] bool has(const std::string& node) const {
    return contains(shell(there + "pw-cli ls Node").out, "node.name = \"" + node + "\"");
  }

  /// Put before a command, it makes the command use this server and nothing of the user's.
  const std::string there = "unset PIPEWIRE_{REMOTE,RUNTIME_DIR,CONFIG_DIR} DISPLAY; export HOME=" + folder +
                            "; export XDG_RUNTIME_DIR=~/run XDG_CONFIG_HOME=~/config XDG_STATE_HOME=~/state"
                            " DBUS_{SESSION,SYSTEM}_BUS_ADDRESS=disabled: ; ";

 private:
  std::optional<Process> server_, manager_;
};

}  // namespace echoform::test
