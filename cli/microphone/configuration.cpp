#include "cli/microphone/configuration.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <nlohmann/json.hpp>
#include <sstream>
#include <stdexcept>

#include "cli/terminal.hpp"
#include "media/pending_file.hpp"

namespace echoform::cli {
namespace {

namespace fs = std::filesystem;
constexpr std::string_view drop_in_mark =
    "# Written by 'echoform microphone on'; 'echoform microphone off' removes it.";
constexpr std::string_view setup_section = "echoform.microphone = ";

/// Releases of PipeWire split and unquote a command in different ways, so this has no space and no quote. The shell
/// finds each unusual character of the path by a wildcard.
std::string as_shell_word(const std::string& path) {
  std::string word;
  for (const unsigned char byte : path) {
    const bool is_ascii = byte < 0x80;
    const bool is_plain =
        is_ascii &&
        (std::isalnum(byte) != 0 || std::string_view("/._-+").find(static_cast<char>(byte)) != std::string_view::npos);
    if (is_plain) word += static_cast<char>(byte);
    if (!is_plain && is_ascii) word += '?';
    if (!is_ascii && !word.ends_with('*')) word += '*';
  }
  return word;
}

/// By FNV-1a, which unlike std::hash is the same in every build.
std::string marked(const std::string& text) {
  uint32_t checksum = 2166136261;
  for (const unsigned char byte : text) checksum = (checksum ^ byte) * 16777619;
  return fmt::format("{} {:08x}\n{}", drop_in_mark, checksum, text);
}

fs::path user_folder(const char* variable, const char* in_home) {
  if (const char* folder = std::getenv(variable); folder != nullptr && *folder == '/') return folder;
  if (const char* home = std::getenv("HOME")) return fs::path(home) / in_home;
  throw std::runtime_error("HOME is not set; run this as the user who makes the calls");
}

}  // namespace

/// Through a shell, since an old server breaks if the program that it runs has been uninstalled.
std::string MicrophoneSetup::drop_in() const {
  const nlohmann::json setup{{"controls", controls}, {"source", source}, {"speakers", speakers}};
  return fmt::format(
      "{}{}\ncontext.exec = [ {{ path = \"/bin/sh\" args = \"-c exec$IFS{}$IFS$@ sh microphone run\" }} ]\n",
      setup_section, setup.dump(), as_shell_word(fs::read_symlink("/proc/self/exe")));
}

MicrophoneSetup MicrophoneSetup::from_drop_in(const std::string& text) {
  const size_t start = text.find(setup_section);
  if (start == std::string::npos)
    throw std::runtime_error("the microphone is not set up; run 'echoform microphone on'");
  try {
    nlohmann::json setup;
    std::istringstream(text.substr(start + setup_section.size())) >> setup;
    return {setup.at("controls"), setup.at("source"), setup.at("speakers")};
  } catch (const nlohmann::json::exception&) {
    throw std::runtime_error("echoform.microphone in its configuration is damaged; run 'echoform microphone on'");
  }
}

fs::path microphone_memory() { return user_folder("XDG_STATE_HOME", ".local/state") / "echoform/microphone"; }

std::string DropInFile::text() const {
  std::ifstream file(path_, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

DropInFile::DropInFile()
    : path_(user_folder("XDG_CONFIG_HOME", ".config") / "pipewire/pipewire.conf.d/echoform-cancel.conf") {}

bool DropInFile::is_ours() const {
  return fs::is_regular_file(path_) && text().find(drop_in_mark) != std::string::npos;
}

void DropInFile::write(const std::string& content) const {
  if (fs::exists(fs::symlink_status(path_)) && !is_ours())
    throw std::runtime_error(fmt::format("'{}' is a file of your own; give it another name first", path_.string()));
  remove();
  std::error_code reported_below;
  fs::create_directories(path_.parent_path(), reported_below);
  media::PendingFile file(path_);
  file.write(marked(content));
  file.commit();
}

void DropInFile::remove() const {
  if (!is_ours()) return;
  const std::string held = text();
  if (held == marked(held.substr(held.find('\n') + 1))) {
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
