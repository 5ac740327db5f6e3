#include <fmt/format.h>

#include <csignal>
#include <cstring>

#include "chain/text/usage_error.hpp"
#include "cli/commands/commands.hpp"
#include "cli/terminal.hpp"
#include "jack-host/console/console.hpp"
#include "jack-host/console/prompt.hpp"
#include "jack-host/files/transport.hpp"
#include "media/output_format.hpp"

namespace echoform::cli {
namespace {

int live_channels(const LiveOptions& options, const media::AudioReader* source) {
  if (source != nullptr && source->description().channels > 2) {
    throw std::runtime_error(
        fmt::format("'{}' has {} channels, and a live run has two; mix it down, or use 'echoform render'", options.play,
                    source->description().channels));
  }
  if (options.inputs.size() > 2) throw host::UsageError("a live run has two inputs; give --in at most twice");
  if (options.stereo) return 2;
  if (source != nullptr) return source->description().channels;
  return options.inputs.size() == 2 || (options.no_connect && options.inputs.empty()) ? 2 : 1;
}

void connect_ports(live::JackClient& jack, const LiveOptions& options) {
  const auto chosen = [&](const std::vector<std::string>& named, bool capture) {
    if (!named.empty() || options.no_connect || (capture && !options.play.empty())) return named;
    auto ports = jack.physical_ports(capture);
    if (ports.empty())
      warn(fmt::format("the server has no {} port; name one with {}", capture ? "capture" : "playback",
                       capture ? "--in" : "--out"));
    ports.resize(std::min<size_t>(ports.size(), capture ? 1 : 2));
    return ports;
  };
  size_t side = 0;
  for (const auto& port : chosen(options.inputs, true)) jack.connect_input(port, side++);
  side = 0;
  for (const auto& port : chosen(options.outputs, false)) jack.connect_output(port, side++ % 2);
  side = 0;
  for (const auto& port : options.references) jack.connect_reference(port, side++ % 2);
  if (options.references.size() == 1) jack.connect_reference(options.references[0], 1);
}

/// Returns news for the user.
std::string follow_rate(live::Rack& rack, double rate) {
  try {
    rack.change_rate(rate);
    return fmt::format("the server now runs at {} Hz", rate);
  } catch (const std::exception& error) {
    return fmt::format("warning: the effects cannot follow the server to {} Hz: {}", rate, error.what());
  }
}

/// Looks after the client and the chain, and returns news for the user.
std::vector<std::string> maintain(live::JackClient& jack, live::Rack& rack) {
  for (live::ControllerEvent event{}; jack.controllers().read({&event, 1}) > 0;) {
    for (const auto& stage : rack.stages()) live::apply_controller(*stage, event);
  }
  auto news = jack.maintain();
  if (const double rate = jack.rate(); rate != rack.format().rate) news.push_back(follow_rate(rack, rate));
  rack.sweep();
  for (const auto& stage : rack.stages()) {
    if (const std::string error = stage->take_error(); !error.empty())
      news.push_back(stage->spec().name + ": " + error);
  }
  return news;
}

/// The control thread's work, until the run ends.
void attend(const LiveOptions& options, live::JackClient& jack, live::Processor& processor, live::Rack& rack,
            const live::Transport& transport, live::ControlSocket* socket) {
  constexpr unsigned turns_per_status = 8;
  live::Meters meters(processor, jack, rack);
  live::Console console(rack, processor, meters);
  live::Prompt prompt(options.play != "-", options.record == "-" ? stderr : results());
  const auto going = [&] {
    return stop_signal() == 0 && !console.quitting() && !transport.finished() && !jack.server_gone();
  };
  const live::Answerer answer = [&](std::string_view line) { return going() ? console.answer(line) : std::nullopt; };
  unsigned turn = 0;
  const auto take_turn = [&] {
    if (!going()) return false;
    meters.update();
    if (turn++ % turns_per_status == 0) prompt.show_status(meters.for_terminal());
    for (const auto& message : maintain(jack, rack)) {
      prompt.clear();
      tell(message);
    }
    if (socket != nullptr) socket->serve(answer);
    return true;
  };
  prompt.run({answer, [&](std::string_view line) { return console.complete(line); }, take_turn});
}

}  // namespace

void run_live(const LiveOptions& options) {
  results();
  const auto effects = options.chain.parse(false);
  std::unique_ptr<media::AudioReader> source;
  if (!options.record.empty()) media::container_for(options.record);
  if (!options.play.empty()) {
    media::refuse_same_file(options.play, options.record);
    source = std::make_unique<media::AudioReader>(options.play, terminal_caller());
  }
  const int channels = live_channels(options, source.get());
  std::optional<live::ControlSocket> socket;
  if (!options.control.empty()) socket.emplace(options.control);

  // These need the server's rate, yet must outlive the client that calls into them.
  host::Library library;
  std::optional<live::Transport> transport;
  std::unique_ptr<live::Processor> processor;
  std::optional<live::Rack> rack;
  live::JackClient jack(options.name);
  const host::Format format{jack.rate(), channels};
  transport.emplace(format, source.get(), options.record, terminal_caller());
  processor = std::make_unique<live::Processor>(format, transport->playback(), transport->capture());
  rack.emplace(
      library, format, *processor, [&jack] { return jack.position(); }, effects);

  jack.start(*processor);
  connect_ports(jack, options);
  for (const auto& warning : rack->running().warnings) warn(warning);
  const bool wired_by_hand = options.no_connect && options.references.empty();
  const auto idle_reference = rack->running().reference_warning(!options.references.empty());
  if (idle_reference && !wired_by_hand) warn(*idle_reference);
  transport->start(*processor);
  processor->rolling = true;
  tell(fmt::format("running as '{}' at {} Hz, adding {:.1f} ms of latency; type 'help' for commands, Ctrl-C to stop",
                   jack.name(), format.rate, 1000 * processor->latency / format.rate));
  attend(options, jack, *processor, *rack, *transport, socket ? &*socket : nullptr);

  jack.stop();
  transport->finish();
  const char* kept = options.record.empty() ? "" : ", and the recording is kept up to there";
  if (jack.server_gone()) throw std::runtime_error(fmt::format("the JACK server has stopped{}; start it again", kept));
  if (const int signal = stop_signal(); signal != 0 && signal != SIGINT)
    throw std::runtime_error(fmt::format("stopped by SIG{}{}", sigabbrev_np(signal), kept));
}

}  // namespace echoform::cli
