#include "cli/microphone/configuration.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "cli/terminal.hpp"
#include "media/pending_file.hpp"
#include "pipewire/places.hpp"

namespace echoform::cli {
namespace {

namespace fs = std::filesystem;
constexpr std::string_view drop_in_mark =
    "# Written by 'echoform microphone on'; 'echoform microphone off' removes it.";

fs::path find_aec_plugin() {
  const fs::path here = fs::read_symlink("/proc/self/exe").parent_path();
  for (const fs::path& folder : {here / "../pipewire", here / ECHOFORM_AEC_FROM_BIN, fs::path(ECHOFORM_AEC_DIR)}) {
    const fs::path plugin = folder / "libspa-aec-echoform.so";
    if (fs::exists(plugin)) return fs::canonical(plugin);
  }
  throw std::runtime_error("libspa-aec-echoform.so is not in " ECHOFORM_AEC_DIR "; install Echoform again");
}

/// PipeWire puts its own folder of plugins before this name and ".so" after it, so one elsewhere is reached by "..".
std::string aec_library_name() {
  const char* search_path = std::getenv("SPA_PLUGIN_DIR");
  const std::string folders = search_path != nullptr ? search_path : ECHOFORM_SPA_DIR;
  return fs::relative(find_aec_plugin(), folders.substr(0, folders.find(':'))).replace_extension().string();
}

/// `monitor.mode` marks the reference as a level meter's stream. Unless `stream.monitor` undoes that, PipeWire 0.3.65
/// resamples it by picking peaks, and crashes, whenever the server's rate is not the module's.
std::string echo_cancel_module(const MicrophoneSetup& setup, std::string_view flags) {
  std::string controls;
  for (const auto& [name, value] : setup.controls) controls += fmt::format(" {} = {}", name, value);
  const std::string library = nlohmann::json(aec_library_name()).dump();
  return fmt::format(R"(  {{ name = libpipewire-module-echo-cancel
    flags = [ {} ]
    args = {{
      library.name = {}
      aec.args = {{ mono = true block = {}{} }}
      monitor.mode = true
      audio.rate = {}
      audio.position = [ FL FR ]
      source.props = {{ node.name = {} node.description = "Echoform microphone" }}
      capture.props = {{ node.name = {} node.description = "Echoform input" }}
      sink.props = {{ node.name = {} node.description = "Echoform reference" stream.monitor = false }}
    }}
  }}
)",
                     flags, library, setup.block_frames, controls, setup.rate, cleaned_node, capture_node,
                     reference_node);
}

/// By FNV-1a, which unlike std::hash is the same in every build.
std::string marked(const std::string& text) {
  uint32_t checksum = 2166136261;
  for (const unsigned char byte : text) checksum = (checksum ^ byte) * 16777619;
  return fmt::format("{} {:08x}\n{}", drop_in_mark, checksum, text);
}

std::string drop_in_text(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

fs::path configuration_home() {
  if (const char* folder = std::getenv("XDG_CONFIG_HOME"); folder != nullptr && *folder == '/') return folder;
  if (const char* home = std::getenv("HOME")) return fs::path(home) / ".config";
  throw std::runtime_error("HOME is not set; run this as the user who makes the calls");
}

}  // namespace

/// `nofail`, so that the server still starts if Echoform has been uninstalled.
std::string MicrophoneSetup::drop_in() const {
  return "context.modules = [\n" + echo_cancel_module(*this, "nofail") + "]\n";
}

std::string MicrophoneSetup::stand_alone() const {
  return R"(context.properties = { log.level = 1 }
context.spa-libs = {
  audio.convert.* = audioconvert/libspa-audioconvert
  support.* = support/libspa-support
}
context.modules = [
  { name = libpipewire-module-rt flags = [ ifexists nofail ] }
  { name = libpipewire-module-protocol-native }
  { name = libpipewire-module-client-node }
  { name = libpipewire-module-adapter }
)" + echo_cancel_module(*this, "") +
         "]\n";
}

DropInFile::DropInFile() : path_(configuration_home() / "pipewire/pipewire.conf.d/echoform-cancel.conf") {}

bool DropInFile::is_ours() const {
  return fs::is_regular_file(path_) && drop_in_text(path_).find(drop_in_mark) != std::string::npos;
}

void DropInFile::check_free() const {
  if (fs::exists(fs::symlink_status(path_)) && !is_ours())
    throw std::runtime_error(fmt::format("'{}' is a file of your own; give it another name first", path_.string()));
}

void DropInFile::write(const std::string& text) const {
  check_free();
  remove();
  std::error_code reported_below;
  fs::create_directories(path_.parent_path(), reported_below);
  media::PendingFile file(path_);
  file.write(marked(text));
  file.commit();
}

void DropInFile::remove() const {
  if (!is_ours()) return;
  const std::string text = drop_in_text(path_);
  if (text == marked(text.substr(text.find('\n') + 1))) {
    fs::remove(path_);
    return;
  }
  // PipeWire reads only the files that end in .conf.
  fs::path aside = path_.string() + ".edited";
  for (int number = 2; fs::exists(aside); ++number) aside = fmt::format("{}.edited-{}", path_.string(), number);
  fs::rename(path_, aside);
  tell(fmt::format("the configuration that you edited is kept as '{}'", aside.string()));
}

}  // namespace echoform::cli
