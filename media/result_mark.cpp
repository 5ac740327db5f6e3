#include "media/result_mark.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/xattr.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <numeric>

#include "media/bytes.hpp"
#include "media/descriptor.hpp"
#include "media/reader.hpp"

namespace echoform::media {
namespace {

constexpr const char* mark_attribute = "user.echoform.result";

std::string fingerprint(int descriptor) {
  const Bytes file(descriptor);
  std::string piece(size_t{1} << 18U, '\0');
  uint64_t hash = 0;
  for (int64_t offset = 0; offset < file.size(); offset += std::ssize(piece)) {
    const size_t count = file.read(offset, std::span(piece));
    hash = hashed_on(hash, std::hash<std::string_view>()({piece.data(), count}));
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

/// The level of each tenth of a second, less the mean of all.
std::vector<double> rises_and_falls(const std::string& path) {
  const auto ignore = [](const std::string&) {};
  AudioReader reader(path, {.tell = ignore, .warn = ignore});
  std::vector<float> piece(static_cast<size_t>(reader.description().rate / 10) * reader.description().channels);
  std::vector<double> levels;
  for (auto samples = reader.read(piece); !samples.empty(); samples = reader.read(piece))
    levels.push_back(std::sqrt(std::inner_product(samples.begin(), samples.end(), samples.begin(), 0.0)));
  const double mean = std::accumulate(levels.begin(), levels.end(), 0.0) / static_cast<double>(levels.size());
  for (double& level : levels) level -= mean;
  return levels;
}

/// Two treatments of one recording are equally long, and rise and fall together.
bool sound_alike(const std::string& one, const std::string& other) try {
  constexpr double least_correlation = 0.9;
  const std::vector<double> a = rises_and_falls(one);
  const std::vector<double> b = rises_and_falls(other);
  const auto dot = [](const auto& x, const auto& y) { return std::inner_product(x.begin(), x.end(), y.begin(), 0.0); };
  return a.size() == b.size() && dot(a, b) > least_correlation * std::sqrt(dot(a, a) * dot(b, b));
} catch (const std::runtime_error&) {
  return false;
}

}  // namespace

void mark_as_result(int descriptor, const std::filesystem::path& path, uint64_t input) {
  const std::string mark = fmt::format("{}+{:x}", fingerprint(descriptor), input);
  if (fsetxattr(descriptor, mark_attribute, mark.data(), mark.size(), 0) == 0) return;
  const std::filesystem::path note = note_for(path);
  std::error_code ignored;
  std::filesystem::create_directories(note.parent_path(), ignored);
  std::ofstream(note) << mark;
}

bool is_earlier_result(const std::filesystem::path& path, int descriptor, uint64_t input) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file.valid()) return false;
  std::string mark(64, '\0');
  mark.resize(std::max<ssize_t>(fgetxattr(file.get(), mark_attribute, mark.data(), mark.size()), 0));
  if (mark.empty()) std::ifstream(note_for(path)) >> mark;
  if (mark.empty()) return false;
  const std::string unchanged = fingerprint(file.get());
  if (mark == unchanged) return sound_alike(path, fmt::format("/dev/fd/{}", descriptor));
  return mark == fmt::format("{}+{:x}", unchanged, input);
}

}  // namespace echoform::media
