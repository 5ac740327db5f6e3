#include <fmt/format.h>

#include <boost/test/unit_test.hpp>

#include "tests/media/heard.hpp"
#include "tests/support/echoes.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(batch, InScratchFolder)

BOOST_AUTO_TEST_CASE(every_whole_file_of_a_folder_comes_out_whole, *boost::unit_test::label("threads")) {
  succeed("mkdir -p in/day\\ 2 in/.Trash; ln -s .. in/day\\ 2/up; echo notes >in/notes.txt; echo junk >in/broken.wav");
  write_audio("in/day 2/talk.WAV", {{with_echoes(speech(8000, 5), 8000, {{0.25, 0.5}})}, 8000});
  write_audio("in/.Trash/old.wav", {{noise(10)}});
  write_text("in/._talk.wav", std::string("\0\5\x16\7 macOS", 10));
  write_text("in/crashed.wav", wav_start(0) + std::string(4000, '\1'));
  write_audio("call.voc", {{noise(999)}, 8000, SF_FORMAT_VOC | SF_FORMAT_PCM_16});
  ffmpeg("-f lavfi -i sine=d=0.5:r=8000 -f lavfi -i color=s=16x16:d=0.5 -c:v mpeg4 in/film.mp4 -map 0 in/memo.m4a");

  const Outcome run = shell("echoform clean in call.voc --into in/out --jobs 3 --only echo");
  BOOST_TEST(run.status == 1);
  BOOST_TEST((contains(run.err, "'in/broken.wav'") && contains(run.err, "1 of 6 files")), run.err);
  BOOST_TEST((lines_in(run.out) == 5 && contains(run.out, "in/out/day 2/talk.WAV: removed an echo at 250 ms\n")),
             run.out);
  BOOST_TEST(succeed("cd in/out; find . -type f | LC_ALL=C sort") ==
             "./call.voc.wav\n./crashed.wav\n./day 2/talk.WAV\n./film.mp4\n./memo.m4a\n");
  BOOST_TEST(read_audio("in/out/crashed.wav").channels[0].size() == 2000U);
  BOOST_TEST(sdr(speech(8000, 5), read_audio("in/out/day 2/talk.WAV").channels[0]) > 20);
  for (const char* name : {"in/out/film.mp4", "in/out/memo.m4a"}) BOOST_TEST(hear(name).channels[0].size() >= 4000U);

  // Again: the results are neither taken for inputs nor backed up.
  BOOST_TEST(lines_in(succeed("rm in/broken.wav in/*.m??; echoform clean in --into in/out --only echo")) == 2U);
  BOOST_TEST(succeed("find in/out -type f | wc -l") == "5\n");
}

BOOST_AUTO_TEST_CASE(a_clash_is_refused_before_any_work) {
  succeed("mkdir a b");
  for (const char* name : {"a/1.wav", "a/2.wav", "b/2.wav"}) write_audio(name, {{noise(10)}, 8000});
  BOOST_TEST(fails_with("echoform clean a b --into out", 2, "'a/2.wav' and 'b/2.wav' would both become 'out/2.wav'"));
  BOOST_TEST(fails_with("echoform clean a --into a", 2, "is an input"));
  BOOST_TEST(fails_with("echoform clean a/*.wav b/*.wav", 2, "--into"));
  BOOST_TEST(fails_with("echoform clean a out", 2, "--into"));
  BOOST_TEST(fails_with("echoform clean a --into b/2.wav", 2, "takes a folder"));
  BOOST_TEST(!exists("out"));
  BOOST_TEST(lines_in(succeed("echoform clean a a/1.wav --into out")) == 2U);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
