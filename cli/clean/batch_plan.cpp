#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <set>

#include "chain/text/usage_error.hpp"
#include "cli/clean/batch.hpp"
#include "cli/terminal.hpp"
#include "media/output_format.hpp"
#include "media/sniff.hpp"

namespace echoform::cli {
namespace {

namespace fs = std::filesystem;

/// The same for all the names of one file.
using FileId = std::pair<dev_t, ino_t>;

std::optional<FileId> id_of(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return FileId{status.st_dev, status.st_ino};
}

class BatchPlanner {
 public:
  explicit BatchPlanner(const fs::path& folder) : folder_(folder), folder_id_(id_of(folder)) {}

  void add_input(const fs::path& input) {
    std::error_code unknown;
    if (fs::is_directory(input, unknown)) {
      add_folder(input, folder_);
    } else {
      add_file(input, folder_);
    }
  }

  BatchPlan plan;

 private:
  void add_file(const fs::path& input, const fs::path& into) {
    std::error_code unknown;
    // A name that leads nowhere goes on, to be reported like any broken file.
    const bool plain = fs::is_regular_file(input, unknown);
    if (plain && media::guess_kind(input) == media::Guess::not_media) {
      ++plan.skipped;
      return;
    }
    const uint64_t bytes = plain ? fs::file_size(input, unknown) : 0;
    plan.entries.push_back({input.string(), (into / media::writable_name(input)).string(), unknown ? 0 : bytes});
  }

  void add_folder(const fs::path& folder, const fs::path& into) {
    throw_if_stopped();
    // A symbolic link can lead back up.
    const auto id = id_of(folder);
    if (!open_folders_.insert(id).second) return;
    std::error_code error;
    std::vector<fs::path> paths;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error))
      paths.push_back(entry->path());
    if (error) plan.failures.push_back(fmt::format("cannot list '{}': {}", folder.string(), error.message()));
    std::sort(paths.begin(), paths.end());
    for (const fs::path& path : paths) {
      const fs::file_status status = fs::status(path, error);
      if (fs::is_directory(status)) {
        // Hidden folders are the bins and indexes of a desktop.
        if (id_of(path) != folder_id_ && !path.filename().string().starts_with('.'))
          add_folder(path, into / path.filename());
      } else if (fs::is_other(status) || (!fs::exists(status) && media::guess_kind(path) == media::Guess::not_media)) {
        ++plan.skipped;
      } else {
        add_file(path, into);
      }
    }
    open_folders_.erase(id);
  }

  fs::path folder_;
  std::optional<FileId> folder_id_;
  std::set<std::optional<FileId>> open_folders_;
};

/// Drops an input that is named twice.
void refuse_clashes(std::vector<BatchEntry>& entries) {
  std::set<std::optional<FileId>> inputs;
  for (const BatchEntry& entry : entries) inputs.insert(id_of(entry.input));
  std::map<std::string, std::string> input_of_output;
  std::vector<BatchEntry> distinct;
  for (const BatchEntry& entry : entries) {
    if (const auto id = id_of(entry.output); id && inputs.contains(id))
      throw host::UsageError(
          fmt::format("'{}' is an input, and would be replaced; give --into another folder", entry.output));
    std::error_code unknown;
    const fs::path real = fs::weakly_canonical(fs::absolute(entry.output), unknown);
    const auto [other, is_new] = input_of_output.emplace(unknown ? entry.output : real.string(), entry.input);
    if (is_new) {
      distinct.push_back(entry);
    } else if (id_of(other->second) != id_of(entry.input)) {
      throw host::UsageError(fmt::format("'{}' and '{}' would both become '{}'; clean them into different folders",
                                         other->second, entry.input, entry.output));
    }
  }
  entries = std::move(distinct);
}

}  // namespace

BatchPlan plan_batch(const std::vector<std::string>& inputs, const std::string& folder) {
  std::error_code unknown;
  if (fs::exists(folder, unknown) && !fs::is_directory(folder, unknown))
    throw host::UsageError(fmt::format("--into takes a folder, and '{}' is a file", folder));
  BatchPlanner planner(folder);
  for (const std::string& input : inputs) {
    if (input == "-") throw host::UsageError("standard input has no name to keep; clean it by itself, without --into");
    planner.add_input(input);
  }
  refuse_clashes(planner.plan.entries);
  return std::move(planner.plan);
}

}  // namespace echoform::cli
