// Sound whose packets carry odd times, and what a video holds besides.
#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/media/heard.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(video_timing, InScratchFolder)

constexpr const char* picture = "-f lavfi -i testsrc=s=32x32:r=10:d=2 ";

/// The stretches of 5 ms, away from the ends, in which a steady tone of 0.25 is missing.
size_t holes_in(const Signal& tone) {
  size_t holes = 0;
  for (size_t at = 4800; at + 9600 < tone.size(); at += 240) holes += peak(part(tone, at, at + 240)) < 0.1 ? 1 : 0;
  return holes;
}

/// A tone in packets of 20 ms, each moved to the time `pts`.
Heard retimed(const std::string& pts, size_t seconds) {
  write_audio("tone.wav", {{sine(seconds * 48000, 1000, 48000)}});
  ffmpeg(picture + std::string("-i tone.wav -af asetnsamples=960 -c:v mpeg4 -c:a pcm_s16le even.mkv"));
  ffmpeg(fmt::format("-i even.mkv -c copy -bsf:a 'setts=ts={}' odd.mkv", pts));
  return hear("odd.mkv");
}

BOOST_AUTO_TEST_CASE(wobble_is_ignored_drift_is_followed_and_only_a_true_gap_is_filled) {
  const Heard wobbling = retimed("PTS+8*sin(N)*sin(N)", 5);
  BOOST_TEST((wobbling.channels[0].size() == 5 * 48000 && holes_in(wobbling.channels[0]) == 0));
  const Heard drifting = retimed("PTS*1.002", 60);
  BOOST_TEST(std::abs(static_cast<double>(drifting.channels[0].size()) / 48000 - 60.12) < 0.03);
  BOOST_TEST(holes_in(drifting.channels[0]) == 0);
  const Heard broken = retimed("PTS+500*floor(N/150)", 5);
  BOOST_TEST(std::abs(static_cast<double>(holes_in(broken.channels[0])) - 100) < 3);
}

BOOST_AUTO_TEST_CASE(a_change_of_channels_leaves_no_hole) {
  write_audio("tone.wav", {{sine(96000, 1000, 48000)}});
  ffmpeg("-i tone.wav -af 'pan=stereo|c0=c0|c1=c0' first.ac3");
  ffmpeg("-i tone.wav -af 'pan=5.1|c0=c0|c1=c0|c2=c0' second.ac3");
  ffmpeg(picture + std::string("-i concat:first.ac3\\|second.ac3 -c:a copy both.ts"));
  const Heard heard = hear("both.ts");
  BOOST_TEST(std::abs(static_cast<double>(heard.channels[0].size()) / 48000 - 4) < 0.1);
  BOOST_TEST((holes_in(heard.channels[0]) < 8 && !contains(heard.said, "damaged")), heard.said);
}

BOOST_AUTO_TEST_CASE(a_late_sound_track_stays_as_late) {
  const auto start_of = [](const std::string& name) {
    return std::stod(succeed("ffprobe -v error -select_streams a -show_entries stream=start_time -of csv=p=0 " + name));
  };
  write_audio("tone.wav", {{sine(24000, 1000, 48000)}});
  for (const std::string name : {"late.mkv", "late.webm"}) {
    ffmpeg(picture + ("-itsoffset 1.2 -i tone.wav -c:v libvpx " + name));
    convert(name, "out-" + name);
    BOOST_TEST(energy(hear("out-" + name).channels[0]) == 24000 / 32.0, boost::test_tools::tolerance(0.1));
    BOOST_TEST(std::abs(start_of("out-" + name) - start_of(name)) < 0.01, name);
  }
}

BOOST_AUTO_TEST_CASE(a_rotation_is_kept_or_named) {
  ffmpeg(picture + std::string("-f lavfi -i sine=d=2 -c:v mpeg4 plain.mov"));
  // The way to set it changed in ffmpeg 6.
  if (shell("ffmpeg -nostdin -display_rotation 90 -i plain.mov -c copy turned.mov").status != 0)
    ffmpeg("-i plain.mov -c copy -metadata:s:v rotate=90 turned.mov");
  const auto is_turned = [](const std::string& name) {
    return contains(succeed("ffprobe -v error -show_streams " + name), "rotation=");
  };
  BOOST_REQUIRE(is_turned("turned.mov"));
  BOOST_TEST((convert("turned.mov", "out.mov").empty() && is_turned("out.mov")));
  const std::string said = convert("turned.mov", "out.mkv");
  BOOST_TEST(is_turned("out.mkv") != contains(said, "rotation"), said);
}

BOOST_AUTO_TEST_CASE(h264_under_the_name_webm_gets_a_container_that_fits) {
  ffmpeg(picture + std::string("-f lavfi -i anoisesrc=d=2 -c:v libx264 -c:a libopus -f matroska call.webm"));
  succeed("echoform clean call.webm --into out --noise");
  BOOST_TEST(exists("out/call.webm.mkv"));
}

BOOST_AUTO_TEST_CASE(a_result_is_replaced_outright_only_by_one_of_the_same_input) {
  succeed("mkdir monday tuesday");
  write_audio("monday/take.wav", {{noise(4800, 1)}});
  write_audio("tuesday/take.wav", {{noise(4800, 2)}});
  succeed("for _ in 1 2; do echoform clean monday --into week --only echo; done");
  BOOST_TEST(succeed("ls week") == "take.wav\n");
  succeed("echoform clean tuesday --into week --only echo");
  BOOST_TEST((read_audio("week/take-backup.wav").channels[0] == noise(4800, 1)));
  BOOST_TEST((read_audio("week/take.wav").channels[0] == noise(4800, 2)));
}

BOOST_AUTO_TEST_CASE(the_mark_of_release_1_0_is_still_read) {
  // Where a file system has no attributes, the mark is a note.
  const std::string released = ECHOFORM_SOURCE "/tests/media/released/result";
  const std::string note = fmt::format("state/echoform/results/{:x}", std::hash<std::string>()(folder + "/out.wav"));
  write_audio("other.wav", {{noise(8000)}, 8000});
  for (const std::string& input : {released + ".wav", std::string("other.wav")}) {
    succeed(fmt::format("mkdir -p state/echoform/results; rm -f out.wav; cp '{0}.wav' out.wav; cp '{0}.mark' {1}",
                        released, note));
    succeed(fmt::format("XDG_STATE_HOME=$PWD/state echoform clean '{}' $PWD/out.wav --only echo", input));
    BOOST_TEST(exists("out-backup.wav") == (input == "other.wav"));
  }
}

BOOST_AUTO_TEST_CASE(a_lossy_file_with_nothing_to_remove_keeps_its_samples) {
  write_audio("in.wav", {{speech(48000, 2)}});
  for (const std::string name : {"in.mp3", "in.m4a"}) {
    convert("in.wav", name);
    succeed(fmt::format("echoform clean {0} out-{0} --only echo", name));
    BOOST_TEST((hear("out-" + name).channels == hear(name).channels), name);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
