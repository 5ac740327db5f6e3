#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "media/descriptor.hpp"

namespace echoform::media {

/// A file that takes its name only when it is complete. Until then, whatever has that name stays as it was.
class PendingFile {
 public:
  /// What becomes of a file that has the name already. An empty one is always replaced.
  enum class Earlier {
    replaced,
    /// It becomes NAME-backup.wav, then NAME-backup-2.wav and so on.
    backed_up,
    /// It becomes NAME-1.wav, then NAME-2.wav and so on.
    numbered
  };

  explicit PendingFile(const std::filesystem::path& path);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  [[nodiscard]] int descriptor() const { return file_.get(); }
  /// With symbolic links followed.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void write(std::string_view bytes);
  /// Returns where an earlier file has gone.
  std::optional<std::filesystem::path> commit(Earlier earlier = Earlier::replaced);

 private:
  [[nodiscard]] std::filesystem::path set_aside(Earlier earlier) const;
  [[noreturn]] void fail() const;

  std::filesystem::path path_, temporary_;
  Descriptor file_;
  bool nameless_ = true;
};

}  // namespace echoform::media
