// Hosts save sessions by port index or symbol, so a build must fit every session that the last release saved.
#include <fmt/format.h>
#include <boost/test/unit_test.hpp>
#include <map>
#include <sstream>

#include "tests/support/files.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(released)

struct ListedPlugin {
  int minor_version = 0;
  std::vector<std::string> ports;
};
using Listing = std::map<std::string, ListedPlugin>;

int minor_version_of(const host::PluginInfo& plugin) {
  LilvNode* predicate = lilv_new_uri(plugin.world, LV2_CORE__minorVersion);
  LilvNode* version = lilv_world_get(plugin.world, lilv_plugin_get_uri(plugin.plugin), predicate, nullptr);
  const int number = lilv_node_as_int(version);
  lilv_node_free(version);
  lilv_node_free(predicate);
  return number;
}

std::string list_built_ports() {
  std::string text =
      "# The ports of the last release. Replace this file with build/ports.txt at a release, and never between two.\n";
  for (const auto& name : built_library().effect_names()) {
    for (const int channels : {1, 2}) {
      const host::PluginInfo plugin = built_library().find(name, channels, 48000);
      text += fmt::format("{} minorVersion {}\n", plugin.uri, minor_version_of(plugin));
      for (const auto& port : plugin.ports) {
        text += fmt::format("{} {} {} {} {} {}{}\n", plugin.uri, port.index, port.symbol, port.minimum, port.initial,
                            port.maximum, port.optional ? " optional" : "");
      }
    }
  }
  return text;
}

Listing read_listing(const std::string& text) {
  Listing listing;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('#')) continue;
    ListedPlugin& plugin = listing[line.substr(0, line.find(' '))];
    if (contains(line, " minorVersion ")) {
      plugin.minor_version = std::stoi(line.substr(line.rfind(' ')));
    } else {
      plugin.ports.push_back(line);
    }
  }
  return listing;
}

/// The first way in which `now` breaks LV2's rules for a new version of `old`, or nothing.
std::string breach(const ListedPlugin& old, const ListedPlugin& now) {
  for (size_t index = 0; index < old.ports.size(); ++index) {
    if (index >= now.ports.size() || now.ports[index] != old.ports[index]) return "changed: " + old.ports[index];
  }
  for (size_t index = old.ports.size(); index < now.ports.size(); ++index) {
    if (!now.ports[index].ends_with(" optional")) return "new but not optional: " + now.ports[index];
    if (now.minor_version <= old.minor_version) return "new in an old version: " + now.ports[index];
  }
  return "";
}

BOOST_AUTO_TEST_CASE(ports_keep_their_places_and_new_ones_are_optional) {
  const std::string built = list_built_ports();
  write_text(ECHOFORM_BUILD "/ports.txt", built);
  Listing now = read_listing(built);
  const Listing old = read_listing(read_text(ECHOFORM_SOURCE "/tests/ttl/released_ports.txt"));
  BOOST_TEST(old.size() >= 20U);
  for (const auto& [uri, plugin] : old) BOOST_TEST(breach(plugin, now[uri]) == "");
}

BOOST_AUTO_TEST_CASE(each_kind_of_breach_is_caught) {
  const ListedPlugin old{2, {"0 in", "1 out"}};
  BOOST_TEST(breach(old, {4, {"0 in", "1 out", "2 new optional"}}) == "");
  BOOST_TEST(breach(old, {4, {"0 in"}}) != "");
  BOOST_TEST(breach(old, {4, {"0 in", "1 new optional", "2 out"}}) != "");
  BOOST_TEST(breach(old, {4, {"0 in", "1 out", "2 new"}}) != "");
  BOOST_TEST(breach(old, {2, {"0 in", "1 out", "2 new optional"}}) != "");
}

BOOST_AUTO_TEST_CASE(a_disconnected_control_acts_as_its_default) {
  Signal input(24000);
  input[0] = 1;
  Rig rig("comb", 48000, {{"feedforward", 0.9}});
  rig.run(input);
  lilv_instance_connect_port(rig.instance.lilv(), rig.info.find_port("feedforward").value(), nullptr);
  rig.reactivate();
  BOOST_TEST((rig.run(input) == Rig("comb", 48000).run(input)));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
