#include "cli/commands/commands.hpp"
#include "cli/report/reporter.hpp"
#include "cli/report/text.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"
#include "common/echo/textbook.hpp"
#include "media/output_format.hpp"
#include "media/writer.hpp"

namespace echoform::cli {

void clean(const CleanOptions& options) {
  container_for(options.output);
  refuse_same_file(options.input, options.output);
  AudioReader reader(options.input);
  PageFile page(options.html, {options.input, options.output});
  AudioWriter writer(options.output, reader.description());
  Spool track(reader);
  Analysis before = describe_recording(options.input, track, page.wanted());

  std::string found;
  if (options.only != "reverb") {
    before.echoes = (options.method == "textbook" ? remove_echo_by_textbook : remove_echoes)(
        track, Progress("removing echoes").callback());
    found += echoes_text(before);
  } else if (page.wanted()) {
    Spool copy(track.rate(), track.channels());
    track.play([&](std::span<const float> samples) { copy.append(samples); });
    before.echoes = remove_echoes(copy, Progress("listening for echoes").callback());
  }
  if (options.only != "echo" || page.wanted()) {
    before.room =
        remove_reverb(track, options.only == "echo" ? 0 : options.amount, Progress("removing reverb").callback());
    if (options.only != "echo") found += room_text(before.room);
  }
  track.play([&](std::span<const float> samples) { writer.write(samples); });

  if (page.wanted()) {
    Analysis after = describe_recording(options.output, track, true, &before);
    diagnose_recording(after, track);
    before.mended = after.mended = true;
    page.write({before, after});
  }
  throw_if_stopped();
  writer.finish();
  std::fputs(found.c_str(), options.output == "-" ? stderr : results());
}

}  // namespace echoform::cli
