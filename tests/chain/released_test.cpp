// The files in released/ are as release 1.0.0 wrote them, and are never edited.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <optional>
#include <sstream>

#include "chain/effect_spec.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(released_chains, InScratchFolder)

constexpr const char* samples_folder = ECHOFORM_SOURCE "/tests/chain/released/";

std::string between(const std::string& line, const std::string& before, char after) {
  const size_t start = line.find(before) + before.size();
  return line.substr(start, line.find(after, start) - start);
}

BOOST_AUTO_TEST_CASE(a_chain_file_opens_whole_and_is_saved_as_it_was) {
  const std::string text = read_text(std::string(samples_folder) + "chain-1.chain");
  write_text("old.chain", text);
  write_audio("a room.wav", {{decaying_noise(0.05, 0.05, 48000, 0.01F)}});
  std::string saved = text.substr(0, text.find('\n') + 1);
  for (const auto& words : host::read_chain_file(folder + "/old.chain"))
    saved += host::EffectSpec(built_library(), words, {48000, 2}).to_line(folder) + "\n";
  BOOST_TEST(saved == text);

  write_audio("in.wav", {{noise(4800)}});
  const Outcome outcome = shell("echoform render in.wav out.wav --stereo --no-tail --chain old.chain");
  BOOST_TEST((outcome.status == 0 && !contains(outcome.err, "error")), outcome.err);
  BOOST_TEST(peak(read_audio("out.wav").channels.at(1)) > 0.01);
}

BOOST_AUTO_TEST_CASE(midi_maps_and_a_held_echo_of_version_2_open_whole) {
  const std::string path = std::string(samples_folder) + "midi-and-state-2.chain";
  std::string saved;
  for (const auto& words : host::read_chain_file(path))
    saved += host::EffectSpec(built_library(), words, {48000, 1}).to_line(folder) + "\n";
  BOOST_TEST(read_text(path).ends_with(saved), saved);

  const Signal voice = speech(48000, 1);
  write_audio("in.wav", {{mixed(voice, part(delayed(voice, 9600), 0, voice.size()), 0.5)}});
  succeed("echoform render in.wav out.wav --chain '" + path + "'");
  BOOST_TEST(sdr(voice, read_audio("out.wav").channels[0]) > 50);
}

BOOST_AUTO_TEST_CASE(every_preset_keeps_its_uri_name_and_values) {
  std::istringstream lines(read_text(std::string(samples_folder) + "presets-1.ttl"));
  std::string uri;
  std::string plugin;
  std::optional<host::EffectSpec> spec;
  int values = 0;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('<')) uri = between(line, "<", '>');
    if (contains(line, "lv2:appliesTo")) plugin = between(line, "<", '>');
    if (contains(line, "rdfs:label")) {
      const host::EffectWords words{.name = plugin, .settings = {{"preset", between(line, "\"", '"')}}};
      spec.emplace(built_library(), words, host::Format{48000, 2});
      const auto presets = spec->info.presets();
      BOOST_TEST(std::any_of(presets.begin(), presets.end(), [&](const auto& now) { return now.uri == uri; }), uri);
    }
    if (spec && contains(line, "pset:value")) {
      const float now = spec->values[spec->control(between(line, "\"", '"'), false).index];
      BOOST_TEST(now == std::stof(between(line, "pset:value ", ' ')), uri << line);
      ++values;
    }
  }
  BOOST_TEST(values > 500);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
