#include "media/pending_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <cstring>
#include <random>

namespace echoform::media {

PendingFile::PendingFile(const std::filesystem::path& path) : path_(path) {
  struct stat existing {};
  const bool replaces = stat(path.c_str(), &existing) == 0;
  if (replaces && !S_ISREG(existing.st_mode))
    throw std::runtime_error(
        fmt::format("cannot write '{}': it is not a plain file; give another name", path.string()));
  if (replaces && access(path.c_str(), W_OK) != 0) fail();
  // A symbolic link keeps pointing at the result.
  path_ = replaces ? std::filesystem::canonical(path) : std::filesystem::absolute(path);
  temporary_ = path_.parent_path() / fmt::format(".echoform-{:08x}.part", std::random_device()());
  // A nameless file leaves nothing behind even after SIGKILL, but not every file system has them.
  file_ = Descriptor(open(path_.parent_path().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
  nameless_ = file_.valid();
  if (!nameless_) file_ = Descriptor(open(temporary_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
  if (!file_.valid()) fail();
  if (replaces) fchmod(file_.get(), existing.st_mode & 0777);
}

PendingFile::~PendingFile() { unlink(temporary_.c_str()); }

void PendingFile::fail() const {
  throw std::runtime_error(
      fmt::format("cannot write '{}': {}; check the folder and its free space", path_.string(), std::strerror(errno)));
}

void PendingFile::write(std::string_view bytes) {
  if (!write_all(file_.get(), bytes)) fail();
}

void PendingFile::commit() {
  const std::string self = fmt::format("/proc/self/fd/{}", file_.get());
  if (nameless_ && linkat(AT_FDCWD, self.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0) fail();
  if (rename(temporary_.c_str(), path_.c_str()) != 0) fail();
}

}  // namespace echoform::media
