#pragma once

#include "cli/report/analysis.hpp"
#include "media/pending_file.hpp"

namespace echoform::cli {

/// The page that --html asks for. It is opened before the work, so that a bad path fails at once.
class PageFile {
 public:
  /// `path` may be empty, and must be none of `audio_files`.
  PageFile(const std::string& path, const std::vector<std::string>& audio_files);
  [[nodiscard]] bool wanted() const { return file_.has_value(); }
  void write(const std::vector<Analysis>& analyses);

 private:
  std::optional<media::PendingFile> file_;
};

void print_report(const std::vector<Analysis>& analyses, bool as_json);

}  // namespace echoform::cli
