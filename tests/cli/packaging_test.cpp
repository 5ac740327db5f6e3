#include <boost/test/unit_test.hpp>
#include <sstream>

#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(packaging, InScratchFolder)

std::string completions(const std::string& words) {
  return succeed("source '" ECHOFORM_SOURCE "/packaging/echoform.bash'; COMP_WORDS=(" + words +
                 "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _echoform; echo \"${COMPREPLY[*]}\"");
}

BOOST_AUTO_TEST_CASE(bash_completes_commands_effects_controls_and_presets) {
  BOOST_TEST(completions("echoform cl") == "clean\n");
  BOOST_TEST(completions("echoform live --rec") == "--record\n");
  BOOST_TEST(completions("echoform live de") == "deecho dehowl dereverb\n");
  BOOST_TEST(completions("echoform render a.wav b.wav comb feedb") == "feedback=\n");
  BOOST_TEST(completions("echoform live reverb preset = ca") == "cathedral\n");
  BOOST_TEST(completions("echoform render co") == "\n");
}

BOOST_AUTO_TEST_CASE(the_man_page_has_every_option_and_the_help_has_examples) {
  const Outcome page = shell("groff -man -Tascii -P-cbou -ww '" ECHOFORM_SOURCE "/packaging/echoform.1'");
  BOOST_TEST(page.err == "");
  std::istringstream options(
      succeed("for command in list live send render clean analyze response; do echoform $command --help | tee help | "
              "grep -oP '^ +\\K--[a-z-]+'; grep -q Examples help || exit 1; done"));
  int count = 0;
  for (std::string option; options >> option; ++count) BOOST_TEST(contains(page.out, option), option);
  BOOST_TEST(count > 15);
  BOOST_TEST(succeed("echoform --version") == "echoform " ECHOFORM_VERSION "\n");
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
