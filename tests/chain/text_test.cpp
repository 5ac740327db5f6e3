#include <boost/test/unit_test.hpp>

#include "chain/text/chain_text.hpp"
#include "chain/text/names.hpp"
#include "chain/text/quantity.hpp"
#include "chain/text/usage_error.hpp"
#include "chain/text/words.hpp"
#include "jack-host/console/command.hpp"
#include "tests/fuzz/parsers.hpp"
#include "tests/support/files.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(chain_text)

/// The chain as "effect key=value|effect", or the error.
std::string parsed(std::string_view bytes) {
  std::string text;
  try {
    for (const auto& effect : host::parse_chain_text(bytes, "my.chain")) {
      text += (text.empty() ? "" : "|") + effect.name;
      for (const auto& setting : effect.settings) text += " " + setting.key + "=" + setting.value;
    }
  } catch (const host::UsageError& error) {
    return error.what();
  }
  return text;
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text)
    bytes += {static_cast<char>(big_endian ? unit >> 8 : unit), static_cast<char>(big_endian ? unit : unit >> 8)};
  return bytes;
}

BOOST_AUTO_TEST_CASE(files_as_people_save_them_read_alike) {
  for (const std::string& bytes : {
           std::string("comb delay=250ms\necho\n"),
           std::string("\xEF\xBB\xBF# a comment\r\n\r\ncomb delay=250ms # why\r\necho"),
           std::string("  comb\tdelay = 250 ms  \recho\r\x1A"),
           std::string("comb\u00A0delay= \u201C250ms\u201D\n\n echo"),
           std::string("comb\n  delay ='250ms'\necho"),
           utf16(u"\uFEFFcomb delay=250ms\r\necho\r\n", false),
           utf16(u"\uFEFFcomb delay=250ms\r\necho\r\n", true),
           utf16(u"comb delay=250ms\necho", false),
       }) {
    BOOST_TEST(parsed(bytes) == "comb delay=250ms|echo");
  }
}

BOOST_AUTO_TEST_CASE(paths_and_uris_stay_whole) {
  BOOST_TEST(parsed("convolver ir=\"my room #2 = big.wav\"") == "convolver ir=my room #2 = big.wav");
  BOOST_TEST(parsed("convolver ir=st_john's.wav") == "convolver ir=st_john's.wav");
  BOOST_TEST(parsed("http://example.org/a?b=c#mono x=1#why") == "http://example.org/a?b=c#mono x=1");
  BOOST_TEST(parsed(utf16(u"\uFEFFa b=\u00E9\u20AC\U0001F3B5", false)) == "a b=\u00E9\u20AC\U0001F3B5");
  for (const std::string word : {"plain", "", "a b", "say \"hi\"", "'", "#", "a=\"b", "\u201C"}) {
    BOOST_TEST(host::split_words("k=" + host::quote_word(word)) == std::vector{"k=" + word});
  }
}

BOOST_AUTO_TEST_CASE(errors_give_the_line) {
  BOOST_TEST(contains(parsed("comb\r\n\r\necho ir=\"open"), "my.chain, line 3: a quote is never closed"));
  BOOST_TEST(contains(parsed("\ndelay=1"), "line 2: 'delay=1' comes before any effect"));
  BOOST_TEST(contains(parsed("comb delay= feedback=1"), "line 1: 'delay=' is incomplete"));
  BOOST_TEST(contains(parsed(std::string_view("RIFF\0\0\0\0", 8)), "not a text file"));
}

BOOST_AUTO_TEST_CASE(limits_are_enforced) {
  std::string chain;
  for (int i = 0; i < 32; ++i) chain += "comb\n";
  BOOST_TEST(!contains(parsed(chain), "at most"));
  BOOST_TEST(contains(parsed(chain + "comb"), "line 33: a chain holds at most 32"));
  BOOST_TEST(contains(parsed(std::string((1 << 20) + 1, ' ')), "at most 1 MiB"));
}

BOOST_AUTO_TEST_CASE(quantities_convert_to_the_unit_of_the_control) {
  for (const auto& [text, unit, value] : {std::tuple{"250", "ms", 250.0},
                                          {"0.25s", "ms", 250},
                                          {"0,25 S", "ms", 250},
                                          {"1500ms", "s", 1.5},
                                          {"-6dB", "dB", -6},
                                          {"\u22126db", "dB", -6},
                                          {"+2,5kHz", "Hz", 2500},
                                          {"-20dB", "", 0.1},
                                          {"50%", "", 0.5},
                                          {"0,125", "", 0.125},
                                          {"1e2", "", 100},
                                          {".5", "", 0.5}}) {
    BOOST_TEST(host::parse_quantity(text, unit) == value, boost::test_tools::tolerance(1e-12));
  }
  for (const char* text : {"", "fast", "nan", "inf", "1e999", "1,000", "1.000,5", "3dB", "1..2", "0x10"}) {
    BOOST_CHECK_THROW(host::parse_quantity(text, "ms"), host::UsageError);
  }
}

BOOST_AUTO_TEST_CASE(a_stream_is_cut_into_lines_however_it_arrives) {
  echoform::live::LineCutter cutter;
  BOOST_TEST(cutter.take("sta").empty());
  BOOST_TEST(cutter.take("tus\nhelp\nqu") == (std::vector<std::string>{"status", "help"}));
  BOOST_TEST(cutter.take(std::string(9000, 'x') + "\nquit").size() == 1U);
  BOOST_TEST(cutter.take("") == std::vector<std::string>{"quit"});
}

BOOST_AUTO_TEST_CASE(what_the_fuzzer_found_stays_mended) {
  int replayed = 0;
  for (const auto& entry : std::filesystem::directory_iterator(ECHOFORM_SOURCE "/tests/fuzz/corpus")) {
    const std::string bytes = read_text(entry.path());
    BOOST_TEST_CHECKPOINT(entry.path());
    replayed += 1 + LLVMFuzzerTestOneInput(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
  }
  BOOST_TEST(replayed >= 2);
}

BOOST_AUTO_TEST_CASE(a_misspelt_name_gets_the_nearest) {
  const std::vector<std::string> names{"comb", "chorus", "reverb"};
  BOOST_TEST(host::find_name("Chorus", names, "effect") == 1U);
  BOOST_CHECK_EXCEPTION(host::find_name("revreb", names, "effect"), host::UsageError,
                        [](const auto& error) { return contains(error.what(), "did you mean 'reverb'?"); });
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
