#include "media/pending_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <stdexcept>

namespace echoform::media {
namespace {

/// False, with errno at EEXIST, if `to` is taken.
bool rename_to_free_name(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), RENAME_NOREPLACE) == 0) return true;
  if (errno != EINVAL && errno != ENOSYS) return false;
  // Network file systems cannot do both at once.
  struct stat status {};
  if (lstat(to.c_str(), &status) != 0) return rename(from.c_str(), to.c_str()) == 0;
  errno = EEXIST;
  return false;
}

}  // namespace

PendingFile::PendingFile(const std::filesystem::path& path) : path_(path) {
  struct stat existing {};
  const bool replaces = stat(path.c_str(), &existing) == 0;
  if (replaces && !S_ISREG(existing.st_mode))
    throw std::runtime_error(
        fmt::format("cannot write '{}': it is not a plain file; give another name", path.string()));
  if (replaces && access(path.c_str(), W_OK) != 0) fail();
  // A symbolic link keeps pointing at the result.
  path_ = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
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
      fmt::format("cannot write '{}': {}; check the folder and its free space", path_.string(), system_reason()));
}

void PendingFile::write(std::string_view bytes) {
  if (!write_all(file_.get(), bytes)) fail();
}

std::filesystem::path PendingFile::set_aside(Earlier earlier) const {
  for (int number = 1;; ++number) {
    std::string suffix = fmt::format("-{}", number);
    if (earlier == Earlier::backed_up) suffix.replace(0, number == 1 ? suffix.size() : 0, "-backup");
    std::filesystem::path aside = path_.parent_path() / (path_.stem().string() + suffix + path_.extension().string());
    if (rename_to_free_name(path_, aside)) return aside;
    if (errno != EEXIST) fail();
  }
}

std::optional<std::filesystem::path> PendingFile::commit(Earlier earlier) {
  if (nameless_ && linkat(AT_FDCWD, path_of(file_.get()).c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail();
  std::optional<std::filesystem::path> aside;
  // Another run may take the name at any moment, so it is only ever taken while free.
  while (!rename_to_free_name(temporary_, path_)) {
    if (errno != EEXIST) fail();
    std::error_code unknown;
    if (earlier == Earlier::replaced || std::filesystem::file_size(path_, unknown) == 0) {
      if (rename(temporary_.c_str(), path_.c_str()) != 0) fail();
      break;
    }
    aside = set_aside(earlier);
  }
  return aside;
}

}  // namespace echoform::media
