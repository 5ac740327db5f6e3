#include <fmt/format.h>
#include <fmt/ranges.h>

#include <utility>

#include "chain/offline.hpp"
#include "cli/commands/commands.hpp"
#include "cli/report/reporter.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"

namespace echoform::cli {

void response(const ResponseOptions& options) {
  results();
  const auto effects = options.chain.parse(true);
  PageFile page(options.report.html, {});
  host::Library library;
  const host::Format format{static_cast<double>(options.rate), 1};
  const host::Chain chain(library, effects, format);
  for (const auto& warning : chain.warnings) warn(warning);

  bool sent = false;
  const host::Source impulse = [&](std::span<float> samples) {
    samples[0] = 1;
    return samples.first(std::exchange(sent, true) ? 0 : 1);
  };
  Spool track(format.rate, format.channels);
  // A reverb spreads an impulse so thin that the usual end of a tail would come in mid-decay.
  const host::Tail tail{.silence = 1e-8F};
  const auto keep = [&](std::span<const float> samples) {
    throw_if_stopped();
    track.append(samples);
  };
  if (const auto warning = run_offline(chain, {.format = format, .source = impulse, .sink = keep, .tail = tail}))
    warn(*warning);

  std::vector<std::string> words = options.chain.words;
  if (!options.chain.file.empty()) words.insert(words.begin(), options.chain.file);
  const std::vector analyses{analyse_response(fmt::format("{}", fmt::join(words, " ")), track, PhaseOrigin::start)};
  page.write(analyses);
  print_report(analyses, options.report.json);
}

}  // namespace echoform::cli
