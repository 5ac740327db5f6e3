#pragma once

#include <filesystem>
#include <string_view>

#include "media/descriptor.hpp"

namespace echoform::media {

/// A file that takes its name only when it is complete. Until then, whatever has that name stays as it was.
class PendingFile {
 public:
  explicit PendingFile(const std::filesystem::path& path);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  [[nodiscard]] int descriptor() const { return file_.get(); }
  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_, temporary_;
  Descriptor file_;
  bool nameless_ = true;
};

}  // namespace echoform::media
