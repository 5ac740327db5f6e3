#include "media/result_mark.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/xattr.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "media/bytes.hpp"
#include "media/descriptor.hpp"

namespace echoform::media {
namespace {

constexpr const char* mark_attribute = "user.echoform.result";

std::string fingerprint(int descriptor) {
  const Bytes file(descriptor);
  std::string piece(size_t{1} << 18U, '\0');
  uint64_t hash = 0;
  for (int64_t offset = 0; offset < file.size(); offset += std::ssize(piece)) {
    const size_t count = file.read(offset, std::span(piece));
    // Any odd factor makes the order of the pieces count.
    hash = hash * 0x9E3779B97F4A7C15 + std::hash<std::string_view>()({piece.data(), count});
  }
  return fmt::format("{}-{:x}", file.size(), hash);
}

/// Empty if the user has no state folder.
std::filesystem::path note_for(const std::filesystem::path& path) {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  const std::string name = fmt::format("echoform/results/{:x}", std::hash<std::string>()(path.string()));
  if (state != nullptr && *state == '/') return std::filesystem::path(state) / name;
  if (home != nullptr && *home == '/') return std::filesystem::path(home) / ".local/state" / name;
  return {};
}

}  // namespace

void mark_as_result(int descriptor, const std::filesystem::path& path) {
  const std::string mark = fingerprint(descriptor);
  if (fsetxattr(descriptor, mark_attribute, mark.data(), mark.size(), 0) == 0) return;
  const std::filesystem::path note = note_for(path);
  std::error_code ignored;
  std::filesystem::create_directories(note.parent_path(), ignored);
  std::ofstream(note) << mark;
}

bool is_unchanged_result(const std::filesystem::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file.valid()) return false;
  std::string mark(64, '\0');
  mark.resize(std::max<ssize_t>(fgetxattr(file.get(), mark_attribute, mark.data(), mark.size()), 0));
  if (mark.empty()) std::ifstream(note_for(path)) >> mark;
  return !mark.empty() && mark == fingerprint(file.get());
}

}  // namespace echoform::media
