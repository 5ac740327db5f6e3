#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>

namespace echoform::cli {

/// A `pipewire` process of ours that outlives this one. It runs the microphone until the server next starts and reads
/// the drop-in file, so that turning it on interrupts no sound. It is known by a lock that it holds, never by a stored
/// id, which may since have gone to another process.
class MicrophoneRunner {
 public:
  MicrophoneRunner();

  void start(const std::string& configuration);
  /// Whether the one that `start` made has ended.
  [[nodiscard]] bool failed() const;
  /// Why it ended.
  [[nodiscard]] std::string first_error() const;
  void stop() const;

 private:
  [[nodiscard]] std::string file(const char* extension) const {
    return (folder_ / "echoform-runner").string() + extension;
  }
  [[nodiscard]] std::optional<pid_t> holder_of_lock() const;

  std::filesystem::path folder_;
  pid_t child_ = 0;
};

}  // namespace echoform::cli
