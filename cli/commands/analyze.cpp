#include "cli/commands/commands.hpp"
#include "cli/pipeline.hpp"
#include "cli/report/reporter.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"

namespace echoform::cli {

void analyze(const AnalyzeOptions& options) {
  share_freed_memory();
  PageFile page(options.report.html, options.files);
  std::vector<Analysis> analyses;
  for (const std::string& file : options.files) {
    media::AudioReader reader(file, terminal_caller());
    if (options.impulse)
      check_response_length(file,
                            static_cast<double>(reader.description().frames.value_or(0)) / reader.description().rate);
    Spool track(reader, Progress("reading").callback());
    if (options.impulse) {
      analyses.push_back(analyse_response(file, track, PhaseOrigin::onset));
    } else {
      analyses.push_back(analyse_recording(file, track, page.wanted(), analyses.empty() ? nullptr : analyses.data()));
    }
  }
  page.write(analyses);
  print_report(analyses, options.report.json);
}

}  // namespace echoform::cli
