#include "cli/report/reporter.hpp"

#include "chain/text/names.hpp"
#include "chain/text/usage_error.hpp"
#include "cli/report/json.hpp"
#include "cli/report/page.hpp"
#include "cli/report/text.hpp"
#include "cli/terminal.hpp"
#include "media/writer.hpp"

namespace echoform::cli {

PageFile::PageFile(const std::string& path, const std::vector<std::string>& audio_files) {
  if (path.empty()) return;
  // `--html take.wav` with the report's name forgotten would replace a recording.
  const std::string extension = host::lower(std::filesystem::path(path).extension().string());
  if (path == "-" || (!extension.empty() && extension != ".html" && extension != ".htm"))
    throw host::UsageError("--html names the page to write, not " + host::shown(path) + "; end it in .html");
  for (const auto& audio : audio_files) media::refuse_same_file(audio, path);
  file_.emplace(path);
}

void PageFile::write(const std::vector<Analysis>& analyses) {
  if (!file_) return;
  file_->write(html_report(analyses));
  // A file with no extension may be a recording.
  using Earlier = media::PendingFile::Earlier;
  const auto aside = file_->commit(file_->path().has_extension() ? Earlier::replaced : Earlier::backed_up);
  if (aside) tell("the earlier '" + file_->path().string() + "' is now '" + aside->string() + "'");
}

void print_report(const std::vector<Analysis>& analyses, bool as_json) {
  std::fputs((as_json ? json_report(analyses) : full_text(analyses)).c_str(), results());
}

}  // namespace echoform::cli
