// The text that makes PipeWire run the microphone, and the one file of ours among the user's configuration.
#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace echoform::cli {

struct MicrophoneSetup {
  /// By the names of `aec.args`.
  std::map<std::string, double> controls;
  /// Names of nodes, or empty for the default devices.
  std::string source, speakers;

  /// For the server to read as it starts. It then runs this program, which finds the setup in the same text.
  [[nodiscard]] std::string drop_in() const;
  static MicrophoneSetup from_drop_in(const std::string& text);
};

/// Where the last real default microphone is remembered.
std::filesystem::path microphone_memory();

/// Our file in pipewire.conf.d. A first line with a checksum tells whether we wrote it and whether it was edited.
class DropInFile {
 public:
  DropInFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool is_ours() const;
  /// Throws if a file of the user's has its name.
  void write(const std::string& content) const;
  /// An edited file is set aside, not deleted.
  void remove() const;

 private:
  std::filesystem::path path_;
};

}  // namespace echoform::cli
