// Other programs as child processes. There is no shell, and they never see a file's name: they are handed open
// descriptors, so no name can be taken for an option or a protocol.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "media/descriptor.hpp"

namespace echoform::media {

/// Whether both programs are on PATH.
bool has_ffmpeg();
inline constexpr std::string_view install_ffmpeg = "install the package ffmpeg";

struct Command {
  /// Starts a command line on which ffmpeg and ffprobe print errors only.
  explicit Command(std::string program);
  void add(std::initializer_list<std::string> more) { words.insert(words.end(), more); }
  /// The name by which the child can open `descriptor`.
  std::string lend(int descriptor);
  /// Adds an input that can reach nothing but files and pipes.
  void add_input(const std::string& name);

  std::vector<std::string> words;
  std::vector<int> lent;
};

class Child {
 public:
  enum class Pipe { from_child, to_child };

  /// The child has a process group of its own, so Ctrl-C reaches only us.
  Child(const Command& command, Pipe direction);
  /// Kills a child that is still running.
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  [[nodiscard]] int pipe() const { return pipe_.get(); }
  /// All that it prints, up to its end.
  [[nodiscard]] std::string read_all(const StopCheck& stopping) const;
  /// The same, a line at a time.
  void read_lines(const StopCheck& stopping, const std::function<void(const std::string&)>& take) const;
  /// Closes the pipe and waits. False if the child failed, or `stopping` turned true.
  bool finish(const StopCheck& stopping);

  [[nodiscard]] int64_t error_bytes() const { return file_size(errors_.get()); }
  /// The end of what it has complained of.
  [[nodiscard]] std::string errors() const;
  /// After a failure: its last words, for a message.
  [[nodiscard]] std::string reason() const;

 private:
  std::string program_;
  Descriptor pipe_, errors_;
  pid_t pid_ = -1;
  int status_ = 0;
};

}  // namespace echoform::media
