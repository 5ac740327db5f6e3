#include "cli/clean/batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <mutex>

#include "cli/clean/summary.hpp"
#include "cli/terminal.hpp"
#include "common/offline/parallel.hpp"

namespace echoform::cli {
namespace {

/// Roughly how far a file has come. A stage that is not listed does not move the bar.
double share_of_file(std::string_view stage, double share) {
  if (stage == "echoes") return 0.4 * share;
  if (stage == "room") return 0.4 + 0.5 * share;
  return stage == "writing" ? 0.9 + 0.1 * share : 0;
}

/// One bar for all the files, and a line for each as it ends. Any thread may call.
class BatchProgress {
 public:
  explicit BatchProgress(const std::vector<BatchEntry>& entries) : entries_(entries) {
    for (const BatchEntry& entry : entries) total_bytes_ += static_cast<double>(entry.bytes);
  }

  void update(int file, double share) {
    const std::lock_guard lock(mutex_);
    running_[file] = std::max(running_[file], share);
    double bytes = ended_bytes_;
    for (const auto& [other, its_share] : running_) bytes += its_share * static_cast<double>(entries_[other].bytes);
    progress_.update(fmt::format("{} of {} files", ended_, entries_.size()), bytes / std::max(total_bytes_, 1.0));
  }

  void succeed(int file, const std::string& brief) {
    const std::lock_guard lock(mutex_);
    end(file);
    ++succeeded_;
    show_status("");
    std::fputs((on_one_line(entries_[file].output + ": " + brief) + "\n").c_str(), results());
    std::fflush(results());
  }

  void fail(int file, const std::string& reason) {
    const std::lock_guard lock(mutex_);
    end(file);
    const std::string& input = entries_[file].input;
    tell(reason.find("'" + input + "'") == std::string::npos ? fmt::format("'{}': {}", input, reason) : reason);
  }

  [[nodiscard]] size_t succeeded() const { return succeeded_; }

 private:
  void end(int file) {
    running_.erase(file);
    ended_bytes_ += static_cast<double>(entries_[file].bytes);
    ++ended_;
  }

  const std::vector<BatchEntry>& entries_;
  std::mutex mutex_;
  Progress progress_;
  std::map<int, double> running_;
  double total_bytes_ = 0, ended_bytes_ = 0;
  size_t ended_ = 0, succeeded_ = 0;
};

void make_folder_for(const std::string& output) {
  const std::filesystem::path folder = std::filesystem::path(output).parent_path();
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw std::runtime_error(fmt::format("cannot make the folder '{}': {}", folder.string(), error.message()));
}

/// With `--bleed`, all the files are read and taken apart before any is cleaned further.
std::vector<SeparatedRecording> separate_files(const std::vector<BatchEntry>& entries) {
  // Each file is read again, and warns then.
  media::Caller quiet = terminal_caller();
  quiet.tell = quiet.warn = [](const std::string&) {};
  int microphones = 0;
  for (const BatchEntry& entry : entries) microphones += media::AudioReader(entry.input, quiet).description().channels;
  check_microphone_count(microphones);

  std::vector<SeparatedRecording> files;
  std::vector<Track*> recordings;
  for (const BatchEntry& entry : entries) {
    media::AudioReader reader(entry.input, quiet);
    files.push_back({std::make_unique<Spool>(reader, Progress("reading").callback())});
    recordings.push_back(files.back().sound.get());
  }
  const auto found = separate_microphones(recordings, available_cores(), Progress("bleed").callback());
  auto next = found.begin();
  for (SeparatedRecording& file : files) {
    const auto first = std::exchange(next, next + file.sound->channels());
    file.found = *std::ranges::max_element(first, next, {}, &FoundBleed::talkers);
  }
  return files;
}

}  // namespace

void clean_batch(const CleanOptions& options) {
  const BatchPlan plan = plan_batch(options.files, options.into);
  const auto files = static_cast<int>(plan.entries.size());
  for (const std::string& failure : plan.failures) tell(failure);
  if (files == 0) throw std::runtime_error("there is no sound or video file among the inputs");
  if (plan.skipped > 0) tell(fmt::format("skipping {} file(s) that hold no sound or video", plan.skipped));

  const auto separated = options.bleed ? separate_files(plan.entries) : std::vector<SeparatedRecording>();
  const int jobs = std::min(options.jobs > 0 ? options.jobs : available_cores(), files);
  const int threads = std::max(available_cores() / jobs, 1);
  BatchProgress progress(plan.entries);
  in_parallel(files, jobs, [&](int file) {
    if (stop_signal() != 0) return;
    const BatchEntry& entry = plan.entries[file];
    const auto show = [&](std::string_view stage, double share) { progress.update(file, share_of_file(stage, share)); };
    try {
      make_folder_for(entry.output);
      const CleanJob job{entry.input,       entry.output, threads,
                         terminal_caller(), show,         options.bleed ? &separated[file] : nullptr};
      progress.succeed(file, brief_of(clean_file(job, options)));
    } catch (const std::exception& error) {
      if (stop_signal() == 0) progress.fail(file, error.what());
    }
  });

  const size_t done = progress.succeeded();
  if (done < plan.entries.size() && stop_signal() != 0)
    throw std::runtime_error(fmt::format("interrupted; {} of {} files are done", done, files));
  if (done < plan.entries.size())
    throw std::runtime_error(fmt::format("{} of {} files could not be cleaned", files - done, files));
  if (!plan.failures.empty())
    throw std::runtime_error(fmt::format("{} folder(s) could not be listed", plan.failures.size()));
}

}  // namespace echoform::cli
