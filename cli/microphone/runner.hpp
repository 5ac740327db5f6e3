#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>

#include "media/descriptor.hpp"

namespace echoform::cli {

/// The process that runs the microphone, whether `start` made it or the server did. It is known by a lock that it
/// holds, never by a stored id, which may since have gone to another process.
class MicrophoneRunner {
 public:
  MicrophoneRunner();

  /// Makes one that outlives this process, so that turning the microphone on restarts nothing.
  void start();
  /// Makes this process the one, for as long as the result is kept.
  [[nodiscard]] media::Descriptor claim() const;
  /// Whether the one that `start` made has ended.
  [[nodiscard]] bool failed() const;
  /// Why it ended.
  [[nodiscard]] std::string last_words() const;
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
