// The text that makes PipeWire run the microphone, and the one file of ours among the user's configuration.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace echoform::cli {

/// The names of its three nodes: what calls listen to, and what listens to the real microphone and the loudspeakers.
inline constexpr std::string_view cleaned_node = "echoform-source";
inline constexpr std::string_view capture_node = "echoform-capture";
inline constexpr std::string_view reference_node = "echoform-reference";

struct MicrophoneSetup {
  /// For `aec.args`.
  std::map<std::string, double> controls;
  int rate = 0;
  int block_frames = 0;

  /// These throw if our plugin is not installed. The first is for the server to read as it starts.
  [[nodiscard]] std::string drop_in() const;
  /// For a process of its own beside a server that already runs.
  [[nodiscard]] std::string stand_alone() const;
};

/// Our file in pipewire.conf.d. A first line with a checksum tells whether we wrote it and whether it was edited.
class DropInFile {
 public:
  DropInFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool is_ours() const;
  /// Throws if a file of the user's has its name.
  void check_free() const;
  void write(const std::string& text) const;
  /// An edited file is set aside, not deleted.
  void remove() const;

 private:
  std::filesystem::path path_;
};

}  // namespace echoform::cli
