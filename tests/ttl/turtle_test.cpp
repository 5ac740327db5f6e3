#include <fmt/format.h>
#include <boost/test/unit_test.hpp>
#include <fstream>
#include <set>
#include <sstream>

#include "plugins/ports/catalog.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"
#include "ttl/labels.hpp"
#include "ttl/reference.hpp"
#include "ttl/turtle.hpp"
#include "ttl/windows.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(turtle, InScratchFolder)

/// lv2_validate exits 0 on a syntax error, so serdi goes first.
bool is_valid(const std::string& bundle) {
  const Outcome outcome = shell(fmt::format(
      "for file in '{0}'/*.ttl; do serdi \"$file\" >/dev/null || exit; done; lv2_validate '{0}'/*.ttl", bundle));
  BOOST_TEST_INFO(outcome.err);
  return outcome.status == 0 && contains(outcome.out, "Found 0 errors");
}

BOOST_AUTO_TEST_CASE(every_bundle_is_valid) {
  for (const auto& name : built_library().effect_names())
    BOOST_TEST(is_valid(fmt::format("{}/echoform-{}.lv2", ECHOFORM_BUNDLES, name)), name);
}

BOOST_AUTO_TEST_CASE(the_bundle_of_windows_is_valid_beside_the_plugins) {
  std::ofstream("manifest.ttl") << ttl::windows_manifest_turtle();
  std::ofstream("windows.ttl") << ttl::windows_turtle();
  for (const ports::Effect* effect : ports::catalog)
    std::ofstream(std::string(effect->name) + ".ttl") << ttl::plugins_turtle(*effect);
  BOOST_TEST(is_valid("."));
}

BOOST_AUTO_TEST_CASE(validation_catches_faults) {
  for (const char* edit : {"s/lv2:index 0 ;/lv2:index 0 ; ]/", "s/lv2:minimum/lv2:minimun/"}) {
    succeed(fmt::format("rm -rf bad; cp -r '{}/echoform-comb.lv2' bad; sed -i '{}' bad/plugins.ttl", ECHOFORM_BUNDLES,
                        edit));
    BOOST_TEST(!is_valid("bad"));
  }
}

BOOST_AUTO_TEST_CASE(text_stays_text) { BOOST_TEST(ttl::literal("a \"b\" \\ c\n") == R"("a \"b\" \\ c\u000A")"); }

BOOST_AUTO_TEST_CASE(the_manual_matches_the_port_tables) {
  BOOST_TEST((read_text(ECHOFORM_SOURCE "/docs/controls.md") == ttl::reference_markdown()));
}

BOOST_AUTO_TEST_CASE(a_host_reads_each_control_as_its_table_gives_it) {
  using ports::Scale;
  for (const ports::Effect* effect : ports::catalog) {
    const host::PluginInfo plugin = built_library().find(std::string(effect->name), 2, 48000);
    for (size_t slot = 0; slot < control_count(*effect); ++slot) {
      const ports::Control& control = control_at(*effect, slot);
      const host::PortInfo& port = plugin.ports[plugin.find_port(control.symbol).value()];
      BOOST_TEST_INFO_SCOPE(effect->name << " " << control.symbol);
      BOOST_TEST(port.help == control.help);
      BOOST_TEST(port.unit == ttl::label_of(control.unit).text);
      BOOST_TEST(port.input == !control.has(ports::output));
      BOOST_TEST(port.hidden == control.has(ports::hidden));
      BOOST_TEST(port.logarithmic == (control.scale == Scale::logarithmic));
      BOOST_TEST(port.toggle == (control.scale == Scale::toggle));
      BOOST_TEST(port.enumeration == (control.scale == Scale::choice));
      if (port.enumeration) BOOST_TEST(static_cast<float>(port.labels.size()) == port.maximum + 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_narrow_mixer_strip_tells_the_effects_apart) {
  constexpr size_t letters_shown = 8;
  std::set<std::string> starts;
  for (const auto& name : built_library().effect_names()) {
    const std::string title = built_library().find(name, 1, 48000).title;
    BOOST_TEST(starts.insert(title.substr(0, letters_shown)).second, title);
    BOOST_TEST(contains(title, "Echoform"));
  }
}

BOOST_AUTO_TEST_CASE(groups_sorted_by_uri_are_in_the_order_of_the_table) {
  std::istringstream lines(ttl::plugins_turtle(ports::echo));
  std::set<std::string> sorted;
  for (std::string line; std::getline(lines, line);) {
    if (contains(line, "pg:group <urn:echoform:echo#") && !contains(line, "audio")) sorted.insert(line);
  }
  BOOST_TEST_REQUIRE(sorted.size() >= 4U);
  auto group = sorted.begin();
  for (const char* name : {"output", "time", "repeats", "mix"}) BOOST_TEST(contains(*group++, name), name);
}

BOOST_AUTO_TEST_CASE(an_added_port_is_optional_and_last_and_raises_the_version) {
  static constexpr std::array controls{
      ports::Control{.symbol = "width", .group = "Mix", .traits = ports::stereo_only},
      ports::Control{.symbol = "added", .group = "Mix", .traits = ports::optional},
  };
  const std::string before = ttl::plugins_turtle({.name = "new", .controls = std::span(controls).first(1)});
  BOOST_TEST(contains(before, "lv2:minorVersion 2 "));
  BOOST_TEST(!contains(before, "lv2:connectionOptional"));

  const ports::Effect effect{.name = "new", .controls = controls};
  const std::string after = ttl::plugins_turtle(effect);
  BOOST_TEST(contains(after, "lv2:minorVersion 4 "));
  BOOST_TEST(contains(after, "lv2:connectionOptional"));
  for (const size_t channels : {1, 2})
    BOOST_TEST(control_at(effect, layout(effect, channels).back().slot).symbol == "added");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
