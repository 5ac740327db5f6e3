#include <fmt/core.h>

#include "cli/audio/output_format.hpp"
#include "cli/audio/transport.hpp"
#include "cli/commands/commands.hpp"
#include "cli/terminal.hpp"
#include "jack-host/live/jack_client.hpp"

namespace echoform::cli {
namespace {

int live_channels(const LiveOptions& options, const AudioReader* source) {
  if (source != nullptr && source->description().channels > 2) {
    throw std::runtime_error(
        fmt::format("'{}' has {} channels, and a live run has two; mix it down, or use 'echoform render'", options.play,
                    source->description().channels));
  }
  if (options.stereo) return 2;
  if (source != nullptr) return source->description().channels;
  return options.inputs.size() == 2 || (options.no_connect && options.inputs.empty()) ? 2 : 1;
}

void connect_ports(host::JackClient& jack, const LiveOptions& options) {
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
}

}  // namespace

void live(const LiveOptions& options) {
  const auto effects = options.chain.parse(false);
  std::unique_ptr<AudioReader> source;
  if (!options.record.empty()) container_for(options.record);
  if (!options.play.empty()) {
    refuse_same_file(options.play, options.record);
    source = std::make_unique<AudioReader>(options.play);
  }
  const int channels = live_channels(options, source.get());
  host::Library library;
  host::Chain chain;
  std::optional<Transport> transport;
  std::optional<host::Processor> processor;
  host::JackClient jack(options.name);
  const host::Format format{jack.rate(), channels};
  chain = host::Chain(library, effects, format, {.live = true});
  transport.emplace(format, source.get(), options.record);
  processor.emplace(channels, transport->playback(), transport->capture());
  processor->chain = &chain;
  processor->latency = chain.latency();
  jack.start(*processor);
  connect_ports(jack, options);
  transport->start(*processor);
  processor->rolling = true;
  while (stop_signal() == 0 && !transport->finished() && !jack.server_gone()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    for (const auto& news : jack.maintain()) tell(news);
  }
  jack.stop();
  transport->finish();
  if (jack.server_gone()) throw std::runtime_error("the JACK server has stopped; start it again");
}

}  // namespace echoform::cli
