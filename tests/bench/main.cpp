// Times our plugins beside Debian's in one run, and prints the tables of docs/performance.md.
#include <fmt/format.h>

#include <cstdlib>
#include <sstream>

#include "tests/bench/canceller_subjects.hpp"
#include "tests/bench/cancellers.hpp"
#include "tests/bench/halls.hpp"
#include "tests/bench/timing.hpp"
#include "tests/support/process.hpp"

namespace echoform::bench {
namespace {

test::Signal room(double seconds) { return test::decaying_noise(2 * seconds, seconds, rate, 0.01F); }

test::Signal roomy_speech() {
  test::Signal voice = test::convolved(test::speech(rate, 24), test::decaying_noise(0.6, 0.6, rate, 0.02F));
  voice.resize(size_t{24} * rate);
  return voice;
}

/// Speech with something for each remover to work on.
test::Signal echoing_speech() { return test::mixed(roomy_speech(), test::delayed(roomy_speech(), 11000), 0.6); }

void removal() {
  fmt::print(
      "| 64-frame blocks | ns a frame | over LSP's | 99.9th-percentile block, us | over LSP's "
      "|\n|---|---|---|---|---|\n");
  const SubjectPtr lsp = lsp_convolver(room(3));
  const auto print_row = [&](const char* name, const SubjectPtr& ours, const test::Signal& input) {
    const auto costs = time_blocks({lsp.get(), ours.get()}, input, 64);
    fmt::print("| {} | {:.0f} | {:.2f} | {:.1f} | {:.2f} |\n", name, costs[1].mean_ns_per_frame,
               costs[1].mean_ns_per_frame / costs[0].mean_ns_per_frame, costs[1].block_999_us,
               costs[1].block_999_us / costs[0].block_999_us);
  };
  const test::Signal played = test::speech(rate, 24);
  print_row("`deecho`, with an echo", plugin("deecho"), echoing_speech());
  print_row("`deecho`, with none", plugin("deecho"), played);
  print_row("`dereverb`", plugin("dereverb", {{"noise", 1}}), roomy_speech());
  print_row("`cancel`", our_canceller(played, played, ECHOFORM_BUNDLES), test::delayed(roomy_speech(), 2000));
  print_row("`dehowl`", plugin("dehowl"), roomy_speech());
}

void cleaning() {
  const test::InScratchFolder scratch;
  test::Signal voice;
  for (int k = 0; k < 4; ++k) voice = test::joined(voice, echoing_speech());
  test::write_audio("two.wav", {{voice, test::delayed(voice, 20)}, rate, SF_FORMAT_WAV | SF_FORMAT_PCM_16});
  test::Signals table(4);
  for (size_t k = 0; k < table.size(); ++k) {
    for (size_t turn = 0; turn < 16; ++turn) {
      const test::Signal talk = test::speech(rate, 6, static_cast<double>(turn));
      const test::Signal bleed =
          test::convolved(talk, test::delayed(test::decaying_noise(0.4, 0.4, rate, 0.02F, 4 * k + turn % 4), 200));
      table[k] = test::joined(table[k], turn % 4 == k ? talk : test::part(test::scaled(bleed, 0.2), 0, talk.size()));
    }
  }
  test::write_audio("four.wav", {table, rate, SF_FORMAT_WAV | SF_FORMAT_PCM_16});
  fmt::print("| `clean` | times faster than real time | peak memory, MB |\n|---|---|---|\n");
  for (const char* words :
       {"two.wav --noise", "two.wav --noise --html page.html", "two.wav --only echo", "four.wav", "four.wav --bleed"}) {
    std::istringstream figures(test::succeed(
        fmt::format("/usr/bin/time -o cost -f '%e %M' echoform clean {} out.wav --force >said; cat cost", words)));
    double seconds = 0;
    double kilobytes = 0;
    figures >> seconds >> kilobytes;
    fmt::print("| `{}` | {:.1f} | {:.0f} |\n", words, static_cast<double>(voice.size()) / rate / seconds,
               kilobytes / 1000);
  }
}

void delays() {
  const std::string swh = "http://plugin.org.uk/swh-plugins/";
  const auto slap = [] {
    return plugin("http://lsp-plug.in/plugins/lv2/slap_delay_mono",
                  {{"dm0", 1}, {"dt0", 125}, {"dm1", 1}, {"dt1", 375}});
  };
  struct Race {
    const char* name;
    SubjectPtr ours, peer;
    const char* peer_name;
  };
  const std::array races{
      Race{"`comb`, 250 ms with feedback", plugin("comb", {{"delay", 250}, {"feedback", 0.5F}}),
           plugin(swh + "comb_n", {{"max_delay", 0.5F}, {"delay_time", 0.25F}, {"decay_time", 2.5F}}), "swh `comb_n`"},
      Race{"`multitap`, `textbook`", plugin("multitap", {}, "textbook"), slap(), "LSP `slap_delay_mono`"},
      Race{"`multidelay`, `textbook`", plugin("multidelay", {}, "textbook"), slap(), "LSP `slap_delay_mono`"},
      Race{"`echo`, filters on", plugin("echo"), plugin("urn:ardour:a-delay"), "Ardour `a-delay`"},
      Race{"`echo-stereo`, filters on", plugin("echo-stereo"), plugin("http://drobilla.net/plugins/mda/Delay"),
           "mda `Delay`"},
      Race{"`echo`, `tape`", plugin("echo", {}, "tape"), plugin(swh + "tapeDelay"), "swh `tapeDelay`"},
      Race{"`hall-stereo`", plugin("hall-stereo"), plugin(dragonfly_hall), "Dragonfly Hall"},
      Race{"`flanger`", plugin("flanger"), plugin(swh + "flanger"), "swh `flanger`"},
      Race{"`chorus`, 3 voices", plugin("chorus", {{"voices", 3}}), plugin(swh + "multivoiceChorus", {{"voices", 3}}),
           "swh `multivoiceChorus`"},
  };
  const SubjectPtr floor = bare_comb();
  fmt::print(
      "| ours | peer | 256 frames: ns a frame | peer's | times faster | over the floor | 64 frames: ns a frame | "
      "peer's | times faster | over the floor |\n|---|---|---|---|---|---|---|---|---|---|\n");
  for (const Race& race : races) {
    fmt::print("| {} | {} |", race.name, race.peer_name);
    for (const int block : {256, 64}) {
      const auto costs = time_batches({race.ours.get(), race.peer.get(), floor.get()}, block);
      const double ours = costs[0].mean_ns_per_frame;
      fmt::print(" {:.2f} | {:.1f} | {:.1f} | {:.1f} |", ours, costs[1].mean_ns_per_frame,
                 costs[1].mean_ns_per_frame / ours, ours / costs[2].mean_ns_per_frame);
    }
    fmt::print("\n");
  }
  fmt::print("\nThe floor takes {:.2f} ns a frame in blocks of 256.\n",
             time_batches({floor.get()}, 256)[0].mean_ns_per_frame);
}

/// How even the blocks are, and what silence after sound costs.
void blocks() {
  fmt::print(
      "| 256-frame blocks | mean, us | 99th percentile, us | silence after sound, over sound |\n|---|---|---|---|\n");
  for (const auto& name : test::built_library().effect_names()) {
    const SubjectPtr subject = name == "convolver" ? our_convolver(room(3)) : plugin(name);
    const Cost sound = time_blocks({subject.get()}, echoing_speech(), 256)[0];
    const Cost silence = time_blocks({subject.get()}, test::Signal(size_t{12} * rate), 256)[0];
    fmt::print("| `{}` | {:.2f} | {:.2f} | {:.2f} |\n", name, sound.mean_ns_per_frame * 0.256, sound.block_99_us,
               silence.mean_ns_per_frame / sound.mean_ns_per_frame);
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

/// Each effect as this build made it, beside the same from the bundles that ECHOFORM_CLANG_BUNDLES names.
void compilers() {
  const char* clang_bundles = std::getenv("ECHOFORM_CLANG_BUNDLES");
  if (clang_bundles == nullptr) throw std::invalid_argument("run scripts/bench, which builds the plugins with Clang");
  // Below this, reading the clock at each block would hide the difference.
  constexpr double cheap_ns_per_frame = 8;
  const test::Signal input = test::joined({}, test::part(echoing_speech(), 0, size_t{4} * rate));
  const test::Signal reference = test::speech(rate, 4);
  fmt::print("| 256-frame blocks | GCC, ns a frame | Clang | Clang's speed over GCC's |\n|---|---|---|---|\n");
  for (const auto& name : test::built_library(clang_bundles).effect_names()) {
    const auto load = [&](const std::string& bundles) {
      if (name == "cancel") return our_canceller(reference, reference, bundles);
      return name == "convolver" ? our_convolver(room(3), bundles) : plugin_from(bundles, name);
    };
    const SubjectPtr gcc = load(ECHOFORM_BUNDLES);
    const SubjectPtr clang = load(clang_bundles);
    auto costs = time_blocks({gcc.get(), clang.get()}, input, 256);
    if (costs[0].mean_ns_per_frame < cheap_ns_per_frame) costs = time_batches({gcc.get(), clang.get()}, 256);
    fmt::print("| `{}` | {:.2f} | {:.2f} | {:.2f} |\n", name, costs[0].mean_ns_per_frame, costs[1].mean_ns_per_frame,
               costs[0].mean_ns_per_frame / costs[1].mean_ns_per_frame);
  }
}

}  // namespace
}  // namespace echoform::bench

int main(int argc, char** argv) try {
  namespace bench = echoform::bench;
  const std::map<std::string, void (*)()> tables{{"blocks", bench::blocks},           {"cancellers", bench::cancellers},
                                                 {"compilers", bench::compilers},     {"delays", bench::delays},
                                                 {"convolution", bench::convolution}, {"halls", bench::halls},
                                                 {"removal", bench::removal},         {"cleaning", bench::cleaning}};
  if (argc > 1 && !tables.contains(argv[1]))
    throw std::invalid_argument(
        "the tables are blocks, cancellers, cleaning, compilers, convolution, delays, halls and removal");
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
