#include "jack-host/console/completion.hpp"

#include <boost/test/unit_test.hpp>

#include "tests/support/process.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(completion, InScratchFolder)

BOOST_AUTO_TEST_CASE(tab_completes_each_kind_of_word) {
  const host::Format format{48000, 1};
  std::vector<host::EffectSpec> chain;
  for (const auto& words : host::parse_chain({"comb", "reverb", "convolver"}))
    chain.emplace_back(built_library(), words, format);
  succeed("mkdir 'my rooms'; touch 'my rooms/église.wav' 'my rooms/étable.wav' 'my rooms/àpart.wav'");

  for (const auto& [line, completed] : {std::pair<std::string, const char*>{"by", "bypass "},
                                        {"set r", "set reverb "},
                                        {"set co", "set co"},
                                        {"SET comb Feedb", "SET comb feedback="},
                                        {"set 1 delay=5 fee", "set 1 delay=5 feed"},
                                        {"set 2 preset=cath", "set 2 preset=cathedral "},
                                        {"preset reverb cath", "preset reverb cathedral "},
                                        {"add 2 fla", "add 2 flanger "},
                                        {"add deecho mode=ma", "add deecho mode=manual "},
                                        {"map 7 comb ga", "map 7 comb gain "},
                                        {"set 3 ir=m", "set 3 ir=\"my rooms/\""},
                                        {"load \"my rooms/\"", "load \"my rooms/\""},
                                        {"load \"my rooms/ég", "load \"my rooms/église.wav\" "},
                                        {"set nothing de", "set nothing de"}}) {
    const auto result = echoform::live::complete(line, chain, built_library(), format);
    BOOST_TEST(line.substr(0, line.size() - result.typed.size()) + result.replacement == completed);
  }
  BOOST_TEST(echoform::live::complete("remove co", chain, built_library(), format).choices ==
             (std::vector<std::string>{"comb", "convolver"}));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
