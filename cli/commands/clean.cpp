#include <fmt/core.h>

#include "cli/audio/output_format.hpp"
#include "cli/audio/reader.hpp"
#include "cli/audio/spool.hpp"
#include "cli/audio/writer.hpp"
#include "cli/commands/commands.hpp"
#include "cli/report/text.hpp"
#include "cli/terminal.hpp"
#include "common/echo/textbook.hpp"

namespace echoform::cli {

void clean(const CleanOptions& options) {
  container_for(options.output);
  refuse_same_file(options.input, options.output);
  AudioReader reader(options.input);
  AudioWriter writer(options.output, reader.description());
  Spool track(reader);

  std::string found;
  if (options.only != "reverb") {
    Progress progress("removing echoes");
    const auto remove = options.method == "textbook" ? remove_echo_by_textbook : remove_echoes;
    found += echoes_text(remove(track, progress.callback()), static_cast<double>(track.frames()) / track.rate(),
                         track.channels());
  }
  if (options.only != "echo") {
    Progress progress("removing reverb");
    found += room_text(remove_reverb(track, options.amount, progress.callback()));
  }
  track.play([&](std::span<const float> samples) { writer.write(samples); });
  writer.finish();
  fmt::print(options.output == "-" ? stderr : stdout, "{}", found);
}

}  // namespace echoform::cli
