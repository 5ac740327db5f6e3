#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "cli/commands/commands.hpp"
#include "cli/terminal.hpp"

namespace echoform::cli {
namespace {

/// Adds a command that runs `action` on options of its own, and returns both.
template <class Options>
std::pair<CLI::App*, Options*> add_command(CLI::App& app, const char* name, const char* help,
                                           void (*action)(const Options&), const std::string& examples) {
  auto options = std::make_shared<Options>();
  CLI::App* command = app.add_subcommand(name, help)->footer("Examples:\n" + examples);
  command->callback([options, action] { action(*options); });
  return {command, options.get()};
}

void add_chain(CLI::App& command, ChainOptions& chain) {
  command.add_option("CHAIN", chain.words, "Effects, each followed by CONTROL=VALUE or preset=NAME");
  command.add_option("--chain", chain.file, "Read effects from a file, one a line")->type_name("FILE");
}

void add_files(CLI::App& command, std::string& input, std::string& output) {
  command.add_option("IN", input, "Sound or video file, or - for standard input")->required();
  command.add_option("OUT", output, "A file in the format of its extension, or - for WAV on standard output")
      ->required();
}

void add_force(CLI::App& command, bool& force) {
  command.add_flag("--force", force, "Replace an existing output with no backup");
}

CLI::Option* add_html(CLI::App& command, std::string& path) {
  return command.add_option("--html", path, "Write a page with pictures and players")->type_name("REPORT");
}

void add_report(CLI::App& command, ReportOptions& report) {
  command.add_flag("--json", report.json, "Print JSON for scripts");
  add_html(command, report.html);
}

void add_list(CLI::App& app) {
  auto [command, effect] = add_command(app, "list", "Show the effects, or one effect's controls and presets", list,
                                       "  echoform list\n  echoform list comb");
  command->add_option("EFFECT", *effect, "A name from the list, or any LV2 plugin's URI");
}

void add_live(CLI::App& app) {
  auto [command, options] = add_command(app, "live", "Run a chain on a microphone through JACK or PipeWire", run_live,
                                        "  echoform live deecho dereverb\n"
                                        "  pw-jack echoform live --stereo --record take.wav reverb preset=hall\n"
                                        "  echoform live --play voice.flac comb delay=250ms feedback=0.4");
  auto* inputs =
      command->add_option("--in", options->inputs, "Source port; twice for stereo (default: the first capture port)")
          ->type_name("PORT")
          ->allow_extra_args(false);
  command->add_option("--out", options->outputs, "Destination port, for left then right (default: the playback ports)")
      ->type_name("PORT")
      ->allow_extra_args(false);
  command
      ->add_option("--reference", options->references,
                   "What the loudspeakers play, for side chains: a source or a playback port; twice for stereo")
      ->type_name("PORT")
      ->allow_extra_args(false);
  command->add_flag("--no-connect", options->no_connect, "Connect only the ports that are named");
  command->add_flag("--stereo", options->stereo, "Run the stereo effects on a mono source");
  command->add_option("--name", options->name, "The JACK client's name")->type_name("NAME");
  command->add_option("--play", options->play, "Play a file in place of the microphone, and stop after its tail")
      ->type_name("FILE")
      ->excludes(inputs);
  command->add_option("--record", options->record, "Write the output to a file")->type_name("FILE");
  command->add_option("--control", options->control, "Take the console's commands on a Unix socket too")
      ->type_name("PATH");
  add_chain(*command, options->chain);
}

void add_microphone(CLI::App& app) {
  auto [command, options] =
      add_command(app, "microphone", "Give calls a microphone without loudspeakers, room or noise", microphone,
                  "  echoform microphone on\n"
                  "  echoform microphone on suppression=0.8 noise=0.5\n"
                  "  echoform microphone off");
  command->add_option("ACTION", options->action, "on, off or status; PipeWire itself uses run")->required();
  command->add_option("CONTROL", options->controls, "For on: suppression=, amount= or noise=, each from 0 to 1");
  command->add_option("--source", options->source, "For on: the real microphone (default: follow the system's)")
      ->type_name("NAME");
  command->add_option("--speakers", options->speakers, "For on: the loudspeakers (default: follow the system's)")
      ->type_name("NAME");
}

void add_send(CLI::App& app) {
  auto [command, options] = add_command(app, "send", "Give a command to 'echoform live --control PATH'", send,
                                        "  echoform send show.sock set reverb decay=3s\n"
                                        "  echoform send show.sock help");
  command->positionals_at_end();
  command->add_option("PATH", options->socket, "The control socket")->required();
  command->add_option("COMMAND", options->words, "A console command")->required();
}

void add_render(CLI::App& app) {
  auto [command, options] = add_command(app, "render", "Run a chain over a file", render,
                                        "  echoform render in.wav out.flac comb preset=slapback reverb decay=1.2s\n"
                                        "  echoform render talk.mp4 out.mp4 --chain voice.chain");
  add_files(*command, options->input, options->output);
  command->add_option("--reference", options->reference, "What the loudspeakers played, for side chains")
      ->type_name("REF");
  command->add_flag("--stereo", options->stereo, "Run the stereo effects on a mono file");
  const auto set_tempo = [&tempo = options->tempo_bpm](const std::string& text) {
    const double bpm = host::parse_quantity(text, "BPM");
    if (bpm < 1 || bpm > 1000) throw host::UsageError("--tempo " + text + " is out of range; give 1 to 1000");
    tempo = bpm;
  };
  command->add_option_function<std::string>("--tempo", set_tempo, "The tempo, for effects that follow the host's")
      ->type_name("BPM");
  command->add_flag("--no-tail", options->no_tail, "End with the input, not with the effects' tail");
  command->add_flag("--normalize", options->normalize, "Scale the largest magnitude to -1 dBFS");
  add_force(*command, options->force);
  add_chain(*command, options->chain);
}

void add_clean(CLI::App& app) {
  auto [command, options] =
      add_command(app, "clean", "Remove echoes, reverb and noise from recordings and videos", clean,
                  "  echoform clean lecture.wav lecture-clean.wav --noise\n"
                  "  echoform clean stream.flac fixed.flac --only echo\n"
                  "  echoform clean interviews/ talk.mp4 --into cleaned --loudness -16\n"
                  "  echoform clean host.wav guest.wav --into cleaned --bleed");
  command->add_option("FILES", options->files, "IN OUT, where - is a pipe; or with --into, any files and folders")
      ->required();
  auto* into = command->add_option("--into", options->into, "Clean every input into this folder, under its own name")
                   ->type_name("FOLDER");
  command->add_option("--jobs", options->jobs, "How many files to clean at a time (default: the cores)")
      ->type_name("N")
      ->check(CLI::Range(1, 1024))
      ->needs(into);
  command->add_option("--only", options->only, "Remove just echoes, or just reverb")
      ->transform(CLI::IsMember({"echo", "reverb"}, CLI::ignore_case));
  const auto set_amount = [&amount = options->amount](const std::string& text) {
    amount = static_cast<float>(host::parse_quantity(text, ""));
    if (amount < 0 || amount > 1) throw host::UsageError("--amount " + text + " is out of range; give 0 to 1");
  };
  command
      ->add_option_function<std::string>("--amount", set_amount,
                                         fmt::format("How much reverb to remove (default: {})", usual_amount()))
      ->type_name("0..1");
  command->add_flag("--noise{1}", options->noise, "Remove noise too; --noise=0.5 turns it down by 12 dB");
  command->add_option("--reference", options->reference, "What the loudspeakers played; its echo is removed first")
      ->type_name("REF")
      ->excludes(into);
  command->add_flag("--bleed", options->bleed,
                    "The channels, or with --into the files, are microphones that hear each other");
  const auto set_loudness = [&clean = *options](const std::string& text) { clean.set_loudness(text); };
  command
      ->add_option_function<std::string>("--loudness", set_loudness,
                                         "Bring it to this loudness, such as -16, or to the input's")
      ->type_name("LUFS|keep");
  add_force(*command, options->force);
  add_html(*command, options->html)->excludes(into);
  command->add_option("--method", options->method, "How to find echoes; textbook is the autocorrelation baseline")
      ->transform(CLI::IsMember({"best", "textbook"}, CLI::ignore_case));
}

void add_analyze(CLI::App& app) {
  auto [command, options] =
      add_command(app, "analyze", "Measure the echoes and the room of a recording, or compare two", analyze,
                  "  echoform analyze lecture.wav\n"
                  "  echoform analyze before.wav after.wav --html report.html\n"
                  "  echoform analyze clap.wav --impulse --json");
  const auto add_file = [&files = options->files](const std::string& name) { files.push_back(name); };
  command->add_option_function<std::string>("FILE", add_file, "Sound or video file, or - for standard input")
      ->required();
  command->add_option_function<std::string>("OTHER", add_file, "A file to compare with the first");
  command->add_flag("--impulse", options->impulse, "The file is an impulse response or a clap");
  add_report(*command, options->report);
}

void add_response(CLI::App& app) {
  auto [command, options] = add_command(app, "response", "Measure what a chain does to an impulse", response,
                                        "  echoform response comb preset=resonator --html comb.html\n"
                                        "  echoform response reverb preset=hall dry=off");
  command->add_option("--rate", options->rate, "Sample rate in Hz (default: 48000)")->check(CLI::Range(8000, 192000));
  add_report(*command, options->report);
  add_chain(*command, options->chain);
}

/// CLI11 would only say that a command is missing or an argument unexpected.
void suggest_names(CLI::App& app, const std::vector<std::string>& words) {
  if (words.empty() || words[0].starts_with('-')) return;
  const auto commands = app.get_subcommands({});
  std::vector<std::string> names(commands.size());
  std::transform(commands.begin(), commands.end(), names.begin(),
                 [](const CLI::App* command) { return command->get_name(); });
  const CLI::App* command = commands[host::find_name(words[0], names, "command")];
  names.clear();
  for (const CLI::Option* option : command->get_options()) {
    for (const auto& name : option->get_lnames()) names.push_back("--" + name);
  }
  for (const auto& word : words) {
    if (word.starts_with("--") && word.size() > 2)
      host::find_name(word.substr(0, word.find('=')), names, "option of " + command->get_name());
  }
}

void run(int argc, char** argv) {
  CLI::App app("Echoform puts rooms into sound and takes them out again.", "echoform");
  app.set_version_flag("--version", "echoform " ECHOFORM_VERSION);
  app.require_subcommand(1);
  app.footer(
      "Examples:\n"
      "  echoform clean recording.wav cleaned.wav\n"
      "  echoform microphone on\n"
      "  echoform live deecho dereverb\n"
      "  echoform render in.wav out.wav reverb preset=hall\n"
      "'echoform COMMAND --help' tells more.");
  add_list(app);
  add_live(app);
  add_microphone(app);
  add_send(app);
  add_render(app);
  add_clean(app);
  add_analyze(app);
  add_response(app);
  // CLI11 takes its words last first.
  std::vector<std::string> words(argv + 1, argv + argc);
  const bool asks_help = !words.empty() && words.front() == "help";
  std::reverse(words.begin(), words.end());
  if (asks_help) {
    words.pop_back();
    words.insert(words.begin(), "--help");
  }
  try {
    app.parse(words);
  } catch (const CLI::Success& answer) {
    app.exit(answer);
  } catch (const CLI::ParseError& error) {
    suggest_names(app, {argv + 1, argv + argc});
    const auto used = app.get_subcommands();
    if (used.empty()) throw host::UsageError("name a command; 'echoform --help' lists them");
    throw host::UsageError(std::string(error.what()) + "; see 'echoform " + used[0]->get_name() + " --help'");
  }
  if (std::fflush(stdout) != 0 || std::fflush(results()) != 0)
    throw std::runtime_error("cannot write to standard output; check the pipe or the disk");
}

}  // namespace
}  // namespace echoform::cli

int main(int argc, char** argv) {
  using echoform::cli::tell;
  try {
    echoform::cli::catch_signals();
    echoform::cli::run(argc, argv);
    return 0;
  } catch (const echoform::host::UsageError& error) {
    tell(error.what());
    return 2;
  } catch (const echoform::media::NameError& error) {
    tell(error.what());
    return 2;
  } catch (const std::exception& error) {
    tell(error.what());
    return 1;
  }
}
