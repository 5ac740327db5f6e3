#include "cli/commands/commands.hpp"
#include "cli/report/reporter.hpp"
#include "cli/spool.hpp"

namespace echoform::cli {

void analyze(const AnalyzeOptions& options) {
  PageFile page(options.report.html, options.files);
  std::vector<Analysis> analyses;
  for (const std::string& file : options.files) {
    AudioReader reader(file);
    if (options.impulse)
      check_response_length(file,
                            static_cast<double>(reader.description().frames.value_or(0)) / reader.description().rate);
    Spool track(reader);
    if (options.impulse) {
      analyses.push_back(analyse_response(file, track, PhaseOrigin::onset));
    } else {
      analyses.push_back(describe_recording(file, track, page.wanted(), analyses.empty() ? nullptr : analyses.data()));
      diagnose_recording(analyses.back(), track);
    }
  }
  page.write(analyses);
  print_report(analyses, options.report.json);
}

}  // namespace echoform::cli
