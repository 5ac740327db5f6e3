// Times our plugins beside Debian's in one run, and prints the tables of docs/performance.md.
#include <fmt/core.h>

#include "tests/bench/timing.hpp"

namespace echoform::bench {
namespace {

test::Signal room(double seconds) { return test::decaying_noise(2 * seconds, seconds, rate, 0.01F); }

/// Speech with something for both removers to work on.
test::Signal echoing_speech() {
  test::Signal voice = test::convolved(test::speech(rate, 24), test::decaying_noise(0.6, 0.6, rate, 0.02F));
  voice.resize(size_t{24} * rate);
  return test::mixed(voice, test::delayed(voice, 11000), 0.6);
}

void removal() {
  fmt::print(
      "| 64-frame blocks | ns a frame | over LSP's | 99.9th-percentile block, us | over LSP's "
      "|\n|---|---|---|---|---|\n");
  const SubjectPtr lsp = lsp_convolver(room(3));
  const SubjectPtr deecho = plugin("deecho");
  const SubjectPtr dereverb = plugin("dereverb");
  const auto costs = time_blocks({lsp.get(), deecho.get(), dereverb.get()}, echoing_speech(), 64);
  size_t k = 0;
  for (const char* name : {"LSP `impulse_responses_mono`, 3 s", "`deecho`", "`dereverb`"}) {
    const Cost cost = costs[k++];
    fmt::print("| {} | {:.0f} | {:.2f} | {:.1f} | {:.2f} |\n", name, cost.mean_ns_per_frame,
               cost.mean_ns_per_frame / costs[0].mean_ns_per_frame, cost.block_999_us,
               cost.block_999_us / costs[0].block_999_us);
  }
}

void convolution() {
  fmt::print(
      "| response | ours, ns a frame | LSP | times faster | zita | times faster | our 99.9th-percentile block, us | "
      "LSP's | ratio |\n|---|---|---|---|---|---|---|---|---|\n");
  for (const double seconds : {0.062, 3.0, 10.0}) {
    const test::Signal response = room(seconds);
    const std::array subjects{our_convolver(response), lsp_convolver(response), zita_convolver(response)};
    const auto costs =
        time_blocks({subjects[0].get(), subjects[1].get(), subjects[2].get()}, test::noise(size_t{12} * rate), 64);
    const double ours = costs[0].mean_ns_per_frame;
    fmt::print("| {} s | {:.1f} | {:.0f} | {:.1f} | {:.0f} | {:.1f} | {:.1f} | {:.1f} | {:.2f} |\n", seconds, ours,
               costs[1].mean_ns_per_frame, costs[1].mean_ns_per_frame / ours, costs[2].mean_ns_per_frame,
               costs[2].mean_ns_per_frame / ours, costs[0].block_999_us, costs[1].block_999_us,
               costs[0].block_999_us / costs[1].block_999_us);
  }
}

}  // namespace
}  // namespace echoform::bench

int main(int argc, char** argv) try {
  namespace bench = echoform::bench;
  const std::map<std::string, void (*)()> tables{{"convolution", bench::convolution}, {"removal", bench::removal}};
  if (argc > 1 && !tables.contains(argv[1]))
    throw std::invalid_argument("the tables are blocks, convolution, delays and removal");
  for (const auto& [name, print] : tables) {
    if (argc > 1 && name != argv[1]) continue;
    print();
    fmt::print("\n");
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "bench: %s\n", error.what());
  return 1;
}
