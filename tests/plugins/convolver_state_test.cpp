#include <boost/test/unit_test.hpp>

#include "chain/lv2/urid_map.hpp"
#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(convolver_state)

/// Projects are folders, saved and opened through lilv as hosts do it.
struct Projects : InScratchFolder {
  Projects() {
    succeed("mkdir project");
    write_audio("project/room.wav", {{room}});
    write_audio("other.wav", {{other}});
  }

  static Rig convolver() { return {"convolver", 48000, {{"normalize", 0}}}; }

  void save(Rig& rig, const std::string& name) const {
    const std::string project = folder + "/" + name;
    const char* place = project.c_str();
    LilvState* state = lilv_state_new_from_instance(rig.info.plugin, rig.instance.lilv(), host::urid_map(), place,
                                                    place, place, place, nullptr, nullptr, 0, nullptr);
    lilv_state_save(rig.info.world, host::urid_map(), host::urid_unmap(), state, nullptr, place, "state.ttl");
    lilv_state_free(state);
  }

  void open(Rig& rig, const std::string& name) const {
    const std::string path = folder + "/" + name + "/state.ttl";
    LilvState* state = lilv_state_new_from_file(rig.info.world, host::urid_map(), nullptr, path.c_str());
    BOOST_REQUIRE(state != nullptr);
    lilv_state_restore(state, rig.instance.lilv(), nullptr, nullptr, 0, nullptr);
    lilv_state_free(state);
  }

  /// Once any crossfade is over.
  static Signal response_of(Rig& rig) {
    rig.run(Signal(24000));
    return rig.run(impulse(3));
  }

  [[nodiscard]] Signal response_of(const std::string& project) const {
    Rig rig = convolver();
    open(rig, project);
    return rig.run(impulse(3));
  }

  const Signal room{0, 0.5F, 0};
  const Signal other{0, 0, 0.25F};
};

BOOST_FIXTURE_TEST_CASE(state_1_opens, Projects) {
  write_text("project/state.ttl", read_text(ECHOFORM_SOURCE "/tests/plugins/convolver_state_1.ttl"));
  BOOST_TEST((response_of("project") == room));
}

BOOST_FIXTURE_TEST_CASE(a_moved_project_still_opens, Projects) {
  Rig rig = convolver();
  rig.load(folder + "/project/room.wav");
  save(rig, "project");
  succeed("mv project moved");
  BOOST_TEST((response_of("moved") == room));
}

BOOST_FIXTURE_TEST_CASE(no_file_comes_back_as_no_file, Projects) {
  Rig rig = convolver();
  save(rig, "project");
  rig.load(folder + "/other.wav");
  BOOST_TEST((response_of(rig) == other));
  open(rig, "project");
  BOOST_TEST((response_of(rig) == impulse(3)));
  save(rig, "project");
  BOOST_TEST(!contains(read_text("project/state.ttl"), "other.wav"));
}

BOOST_FIXTURE_TEST_CASE(a_preset_of_controls_alone_keeps_the_file, Projects) {
  write_text("project/state.ttl",
             "<> a <http://lv2plug.in/ns/ext/presets#Preset> ;"
             " <http://lv2plug.in/ns/lv2core#appliesTo> <urn:echoform:convolver> .");
  Rig rig = convolver();
  rig.load(folder + "/other.wav");
  open(rig, "project");
  BOOST_TEST((response_of(rig) == other));
}

BOOST_FIXTURE_TEST_CASE(a_file_that_is_missing_at_load_stays_in_the_project, Projects) {
  for (const bool by_message : {false, true}) {
    write_text("project/state.ttl", read_text(ECHOFORM_SOURCE "/tests/plugins/convolver_state_1.ttl"));
    succeed("mv project/room.wav away.wav");
    Rig rig = convolver();
    if (by_message) {
      rig.load(folder + "/project/room.wav");
    } else {
      rig.load(folder + "/other.wav");
      open(rig, "project");
    }
    BOOST_TEST(contains(rig.instance.take_error(), "No such file"));
    BOOST_TEST((response_of(rig) == impulse(3)));
    succeed("rm project/state.ttl");
    save(rig, "project");
    succeed("mv away.wav project/room.wav");
    BOOST_TEST((response_of("project") == room));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
