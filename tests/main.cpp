// The test program. Most cases register themselves; those of the promises depend on what the build made.
#include "tests/plugins/promises.hpp"

#include <boost/test/unit_test.hpp>

#include "tests/support/files.hpp"

namespace echoform::test {
namespace {

namespace utf = boost::unit_test;

void add_case(const std::string& suite_name, const std::string& name, const std::function<void()>& body) {
  auto& master = utf::framework::master_test_suite();
  if (master.get(suite_name) == utf::INV_TEST_UNIT_ID) master.add(BOOST_TEST_SUITE(suite_name));
  utf::framework::get<utf::test_suite>(master.get(suite_name)).add(utf::make_test_case(body, name, __FILE__, __LINE__));
}

struct Fault {
  const char* name;
  std::string_view promise;
  const char* complaint;
};

// tests/plugins/faulty is a comb with one of these faults, as ECHOFORM_FAULT says.
constexpr std::array<Fault, 17> faults{{
    {"allocation", "is_realtime_safe", "allocates"},
    {"lock", "is_realtime_safe", "locks"},
    {"system_call", "is_realtime_safe", "system call"},
    {"fresh_page", "is_realtime_safe", "fresh pages"},
    {"block_edge", "ignores_block_size", "differ"},
    {"writes_input", "handles_shared_buffers", "writes to its input"},
    {"fade_in", "starts_at_once", "fades in"},
    {"leaky_bypass", "bypasses_exactly", "not the delayed input"},
    {"hard_bypass", "never_clicks", "enabled clicks"},
    {"jump_at_work", "never_clicks_at_work", "feedforward clicks"},
    {"idle", "never_clicks_at_work", "does nothing"},
    {"unclamped", "clamps_controls", "not clamped"},
    {"runaway", "stays_stable", "grows"},
    {"passes_nan", "survives_bad_input", "not finite"},
    {"denormal", "flushes_denormals", "denormals"},
    {"runaway", "resets_on_activate", "remains"},
    {"none", "exports_one_symbol", "exports"},
}};

/// A case for each promise of each plugin that the build made, and one for each fault that must be caught.
void add_promise_cases() {
  for (const Promise promise : promises()) {
    for (const auto& effect : built_library().effect_names()) {
      for (const int channels : {1, 2}) {
        add_case("promises", effect + (channels == 2 ? "_stereo_" : "_") + promise.name,
                 [=] { BOOST_TEST(promise.check(built_library().find(effect, channels, 48000)) == ""); });
      }
    }
    for (const Fault& fault : faults) {
      if (fault.promise != promise.name) continue;
      add_case("promises_can_fail", std::string(promise.name) + "_catches_" + fault.name, [=] {
        setenv("ECHOFORM_FAULT", fault.name, 1);
        const std::string complaint =
            promise.check(built_library(ECHOFORM_BUILD "/tests/plugins/faulty").find("comb", 1, 48000));
        BOOST_TEST(contains(complaint, fault.complaint), "got: " << complaint);
      });
    }
  }
}

}  // namespace
}  // namespace echoform::test

int main(int argc, char** argv) {
  return boost::unit_test::unit_test_main([] { return echoform::test::add_promise_cases(), true; }, argc, argv);
}
