#include <fmt/core.h>
#include <boost/test/unit_test.hpp>
#include <sstream>

#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"
#include "ttl/reference.hpp"
#include "ttl/turtle.hpp"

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

BOOST_AUTO_TEST_CASE(released_ports_stay_as_they_are) {
  std::istringstream lines(read_text(ECHOFORM_SOURCE "/tests/ttl/released_ports.txt"));
  std::string now;
  for (const auto& name : built_library().effect_names()) {
    for (const int channels : {1, 2}) {
      const host::PluginInfo plugin = built_library().find(name, channels, 48000);
      for (const auto& port : plugin.ports)
        now += fmt::format("{} {} {} {} {} {}\n", plugin.uri, port.index, port.symbol, port.minimum, port.initial,
                           port.maximum);
    }
  }
  write_text(ECHOFORM_BUILD "/ports.txt", now);
  int count = 0;
  for (std::string line; std::getline(lines, line); ++count) BOOST_TEST(contains(now, line + "\n"), line);
  BOOST_TEST(count == std::count(now.begin(), now.end(), '\n'),
             "add the new lines of build/ports.txt to released_ports.txt");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
