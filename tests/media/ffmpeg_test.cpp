#include <fmt/format.h>

#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/media/heard.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(through_ffmpeg, InScratchFolder)

/// A burst at 0.3 s, in a second of silence.
Signal clap() { return joined(joined(Signal(14400), sine(480, 2000, 48000, 0.5F)), Signal(33120)); }

/// The centre of its energy, in seconds.
double time_of_clap(View sound, double rate = 48000) {
  double moment = 0;
  for (size_t i = 0; i < sound.size(); ++i) moment += static_cast<double>(i) * sound[i] * sound[i];
  return moment / energy(sound) / rate;
}

struct Film {
  /// For each of two sound tracks, when a player sounds the clap.
  std::array<double, 2> claps_s;
  /// The time and checksum of each picture and subtitle; the streams, their languages and the chapters.
  std::string rest;
};

Film played(const std::string& name) {
  std::string outputs = " -map 0:v -map 0:s -c copy -f framemd5 frames.txt";
  for (const int k : {0, 1})
    outputs += fmt::format(" -map 0:a:{0} -af aresample=async=1:min_comp=0.0001:first_pts=0 {0}.wav", k);
  ffmpeg("-copyts -i " + name + outputs);
  Film film{{},
            succeed("grep -v '^#' frames.txt; ffprobe -v error -of csv -show_entries "
                    "chapter=start_time:chapter_tags=title:stream=codec_type:stream_tags=language " +
                    name)};
  for (const int k : {0, 1}) film.claps_s[k] = time_of_clap(read_audio(fmt::format("{}.wav", k)).channels[0]);
  return film;
}

BOOST_AUTO_TEST_CASE(phone_memos_and_their_kin_come_back_on_time) {
  write_audio("in.wav", {{clap()}, 48000, SF_FORMAT_WAV | SF_FORMAT_PCM_16});
  for (const std::string name : {"a.m4a", "a.wma", "a.webm", "a.aac"}) {
    convert("in.wav", name);
    const Heard heard = hear(name);
    // Bare AAC has no place to note the encoder's lead-in of 1024 frames.
    const double late_s = name == "a.aac" ? 1024 / 48000.0 : 0;
    BOOST_TEST(std::abs(time_of_clap(heard.channels[0]) - 0.305 - late_s) < 0.0005, name);
    BOOST_TEST((heard.channels[0].size() >= 48000 && heard.said.empty()), name << heard.said);
  }
  write_audio("three.wav", {{noise(999, 1), noise(999, 2), noise(999, 3)}, 48000, SF_FORMAT_WAV | SF_FORMAT_PCM_16});
  ffmpeg("-channel_layout 3.0 -i three.wav -c:a flac a.oga");
  convert("a.oga", "b.oga");
  BOOST_TEST((hear("b.oga").channels == read_audio("three.wav").channels));
}

BOOST_AUTO_TEST_CASE(a_video_keeps_its_picture_subtitles_chapters_and_sync, *boost::unit_test::label("slow")) {
  write_audio("in.wav", {{clap()}});
  write_text("in.srt", "1\n00:00:00,100 --> 00:00:00,900\nHello\n");
  write_text("in.txt", ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/10\nSTART=0\nEND=10\ntitle=Opening\n");
  for (const auto& [name, codecs] : {std::pair<std::string, std::string>{"a.mkv", "-c:v mpeg4 -c:a aac"},
                                     {"a.mp4", "-c:v mpeg4 -c:s mov_text"},
                                     {"a.webm", "-c:v libvpx"}}) {
    ffmpeg(
        fmt::format("-f lavfi -i testsrc=s=32x32:d=2:r=5 -itsoffset 0.5 -i in.wav -i in.wav -i in.srt -i in.txt -map 0 "
                    "-map 1 -map 2 -map 3 -metadata:s:a:1 language=fra {} {}",
                    codecs, name));
    const std::string out = "out-" + name;
    // A delay of 10 ms shows that each track was treated.
    const Outcome run =
        shell(fmt::format("echoform render {} {} --no-tail echo delay=10 dry=off wet=0 feedback=0", name, out));
    BOOST_TEST((run.status == 0 && run.err.empty()), run.err);
    const Film before = played(name);
    const Film after = played(out);
    BOOST_TEST(std::abs(before.claps_s[0] - before.claps_s[1] - 0.5) < 0.01);
    // WebM counts whole milliseconds, and Opus starts 6.5 early.
    const double tolerance_s = name == "a.webm" ? 0.0015 : 0.001;
    for (const int k : {0, 1})
      BOOST_TEST(std::abs(after.claps_s[k] - before.claps_s[k] - 0.010) < tolerance_s,
                 name << " " << k << ": " << after.claps_s[k] - before.claps_s[k]);
    BOOST_TEST(after.rest == before.rest);
  }
  BOOST_TEST(fails_with("echoform clean a.mkv out.webm", 1, ".mkv"));
  BOOST_TEST(contains(convert("a.mkv", "out.wav"), "the sound tracks after the first, the video, subtitles"));
}

BOOST_AUTO_TEST_CASE(a_camcorders_clock_may_start_anywhere) {
  write_audio("in.wav", {{clap()}});
  ffmpeg("-itsoffset 0.2 -f lavfi -i testsrc=s=32x32:d=1 -i in.wav -output_ts_offset 3600 -f mpegts in.mts");
  convert("in.mts", "out.mkv");
  // The sound track is the first to start, so it starts at 0.
  const std::string picture_start =
      succeed("ffprobe -v error -select_streams v -show_entries stream=start_time -of csv=p=0 out.mkv");
  BOOST_TEST(std::abs(time_of_clap(hear("out.mkv").channels[0]) - std::stod(picture_start) - 0.105) < 0.001);
}

BOOST_AUTO_TEST_CASE(a_name_is_never_an_option_or_a_protocol) {
  write_audio("in.wav", {{clap()}});
  convert("in.wav", "concat:in.wav|$(touch x);%d.m4a");
  convert("concat:in.wav|$(touch x);%d.m4a", "-y.mka");
  BOOST_TEST(std::abs(time_of_clap(hear("-y.mka").channels[0]) - 0.305) < 0.0005);
  BOOST_TEST(succeed("ls | wc -l") == "3\n");
}

BOOST_AUTO_TEST_CASE(a_child_that_fails_or_is_missing_is_an_error) {
  write_audio("in.wav", {{clap()}});
  convert("in.wav", "in.m4a");
  write_text("out.m4a", "yesterday");
  succeed("mkdir failing none");
  write_text("failing/ffmpeg", "#!/bin/sh\nhead -c 4000 /dev/zero\necho 'out of luck' >&2\nexit 1\n");
  for (const char* files : {"in.m4a out.wav", "in.wav out.m4a"}) {
    BOOST_TEST(fails_with(fmt::format("chmod +x failing/*; PATH=failing:$PATH echoform render {} comb", files), 1,
                          "out of luck"));
    BOOST_TEST(fails_with(fmt::format("program=$(which echoform); PATH=none $program clean {}", files), 1,
                          "install the package ffmpeg"));
  }
  BOOST_TEST(fails_with("ulimit -f 1; echoform render in.wav out.m4a comb", 1, "cannot write 'out.m4a'"));
  BOOST_TEST((!exists("out.wav") && read_text("out.m4a") == "yesterday"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
