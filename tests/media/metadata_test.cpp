#include <fmt/format.h>

#include <boost/test/unit_test.hpp>

#include "tests/media/heard.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(metadata, InScratchFolder)

constexpr int marker_count = 300;

/// Marker k stands at 16 k frames, which is 2 k ms. The loop is frames 100 to 899.
std::vector<std::string> recorder_chunks() {
  std::string points = le_bytes(marker_count, 4);
  std::string labels = "adtl";
  for (int k = 0; k < marker_count; ++k) {
    points += le_bytes(k + 1, 4) + le_bytes(16 * k, 4) + "data" + le_bytes(0, 8) + le_bytes(16 * k, 4);
    labels += riff_chunk("labl", le_bytes(k + 1, 4) + fmt::format("Cüe {}", k) + '\0');
  }
  const std::string loop = le_bytes(0, 8) + le_bytes(100, 4) + le_bytes(899, 4) + le_bytes(0, 8);
  const std::string sampler = std::string(12, '\0') + le_bytes(64, 4) + std::string(12, '\0') + le_bytes(1, 8) + loop;
  return {riff_chunk("cue ", points), riff_chunk("LIST", labels), riff_chunk("smpl", sampler),
          riff_chunk("iXML", "<BWFXML><SCENE>12A</SCENE></BWFXML>"), riff_chunk("zoom", "its own")};
}

void write_marked_take(const std::string& path) {
  std::string bytes = wav_start(16000) + std::string(16000, '\1');
  for (const std::string& chunk : recorder_chunks()) bytes += chunk;
  write_text(path, bytes.replace(4, 4, le_bytes(bytes.size() - 8, 4)));
}

std::string chapters_of(const std::string& name) {
  return succeed("ffprobe -v error -of csv=p=0 -show_entries chapter=start_time:chapter_tags=title:format_tags=title " +
                 name);
}

BOOST_AUTO_TEST_CASE(wav_and_rf64_keep_every_chunk) {
  write_marked_take("in.wav");
  BOOST_TEST(convert("in.wav", "a.rf64") == "");
  BOOST_TEST(convert("a.rf64", "b.wav") == "");
  for (const char* name : {"a.rf64", "b.wav"}) {
    for (const std::string& chunk : recorder_chunks())
      BOOST_TEST(contains(read_text(name), chunk), name << " " << chunk.substr(0, 4));
    BOOST_TEST(read_audio(name).channels[0].size() == 8000U);
  }
  BOOST_TEST(read_text("b.wav").substr(4, 4) == le_bytes(read_text("b.wav").size() - 8, 4));
}

BOOST_AUTO_TEST_CASE(rf64_is_read_behind_a_chunk_of_odd_size) {
  write_audio("plain.rf64", {{noise(100)}, 8000, SF_FORMAT_RF64 | SF_FORMAT_PCM_16});
  std::string bytes = read_text("plain.rf64");
  write_text("in.rf64", bytes.insert(bytes.find("data"), riff_chunk("iXML", "<BWFXML/>")));
  const Heard heard = hear("in.rf64");
  BOOST_TEST((heard.channels == read_audio("plain.rf64").channels && heard.description.chunks.at(0).id == "iXML"));
}

BOOST_AUTO_TEST_CASE(markers_cross_into_every_format_that_has_them) {
  write_marked_take("in.wav");
  for (const std::string name : {"a.aiff", "a.caf", "a.flac", "a.mp3", "a.m4a"}) {
    const std::string said = convert("in.wav", name);
    const bool has_loops = name == "a.aiff" || name == "a.caf";
    BOOST_TEST((lines_in(said) == 1 && contains(said, "'zoom'") && contains(said, "iXML") == (name != "a.aiff") &&
                contains(said, "loop points") != has_loops),
               said);
    if (!has_loops) BOOST_TEST(contains(chapters_of(name), "0.598000,Cüe 299"), name);

    convert(name, "back.wav");
    const media::Description back = hear("back.wav").description;
    BOOST_REQUIRE(back.markers.size() == marker_count);
    BOOST_TEST((back.markers.back().start == 16 * 299 && back.markers.back().name == "Cüe 299"), name);
    if (has_loops) BOOST_TEST((back.loops.size() == 1 && back.loops[0].start == 100 && back.loops[0].end == 900));
  }
  BOOST_TEST(contains(chapters_of("back.wav"), "0.598000,Cüe 299"));
  BOOST_TEST(contains(convert("in.wav", "a.au"), "markers"));

  SF_INFO info{};
  SF_INSTRUMENT instrument{};
  SNDFILE* aiff = sf_open("a.aiff", SFM_READ, &info);
  sf_command(aiff, SFC_GET_INSTRUMENT, &instrument, sizeof instrument);
  sf_close(aiff);
  BOOST_TEST((instrument.basenote == 64 && instrument.loops[0].start == 100 && instrument.loops[0].end == 900));
}

BOOST_AUTO_TEST_CASE(chapters_tags_and_the_cover_pass_through_mp3_m4a_and_wav) {
  write_text("tags.txt",
             ";FFMETADATA1\ntitle=A \\= B\\; "
             "é\ncomposer=Anon\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=2\ntitle=One\n[CHAPTER]\nTIMEBASE=1/"
             "10\nSTART=2\nEND=5\ntitle=Two \\#2\n");
  ffmpeg(
      "-f lavfi -i sine=d=0.5 -i tags.txt -f lavfi -i color=s=8x8:d=1:r=1 -map 0 -map 2 -c:v png -map_metadata 1 "
      "a.mp3");
  const media::Tags tags = hear("a.mp3").description.tags;
  for (const auto& [from, to] : {std::pair{"a.mp3", "b.mp3"},
                                 {"b.mp3", "c.m4a"},
                                 {"c.m4a", "d.mka"},
                                 {"d.mka", "e.wav"},
                                 {"e.wav", "f.wav"},
                                 {"f.wav", "g.mp3"}}) {
    BOOST_TEST(convert(from, to) == "");
  }
  for (const char* name : {"b.mp3", "c.m4a", "f.wav", "g.mp3"}) {
    const std::string chapters = chapters_of(name);
    BOOST_TEST(chapters == "0.000000,One\n0.200000,Two #2\nA = B; é\n", name << chapters);
  }
  const media::Tags last = hear("g.mp3").description.tags;
  BOOST_TEST((last.fields.at("COMPOSER").at(0) == "Anon" && last.pictures.at(0).bytes == tags.pictures.at(0).bytes));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
