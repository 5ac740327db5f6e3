#include <fmt/format.h>
#include <boost/test/unit_test.hpp>
#include <csignal>
#include <cstring>

#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(files, InScratchFolder)

const std::string unchanged = " --no-tail comb feedforward=0 feedback=0";

BOOST_AUTO_TEST_CASE(lossless_formats_come_back_sample_for_sample) {
  for (const auto& [name, format] : {std::pair{"a b é.WAV", SF_FORMAT_WAV | SF_FORMAT_PCM_16},
                                     {"a.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_U8},
                                     {"a.wav", SF_FORMAT_WAV | SF_FORMAT_DOUBLE},
                                     {"a.Flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24},
                                     {"a.aiff", SF_FORMAT_AIFF | SF_FORMAT_PCM_24},
                                     {"a.au", SF_FORMAT_AU | SF_FORMAT_ULAW},
                                     {"a.caf", SF_FORMAT_CAF | SF_FORMAT_FLOAT},
                                     {"a.w64", SF_FORMAT_W64 | SF_FORMAT_PCM_16}}) {
    write_audio(name, {{noise(3001, 1, 0.99F), noise(3001, 2)}, 22222, format});
    for (const std::string& command : {"render '{0}' 'out {0}'" + unchanged, std::string("clean '{0}' 'out {0}'")}) {
      succeed("echoform " + fmt::format(fmt::runtime(command), name));
      const Audio out = read_audio(std::string("out ") + name);
      BOOST_TEST((out.channels == read_audio(name).channels && out.rate == 22222 && out.format == format), name);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_extension_picks_the_format) {
  write_audio("in.wav", {{speech(48000, 1)}});
  for (const auto& [name, type] : {std::pair{"o.flac", SF_FORMAT_FLAC},
                                   {"o.ogg", SF_FORMAT_OGG},
                                   {"o.opus", SF_FORMAT_OGG},
                                   {"o.mp3", SF_FORMAT_MPEG}}) {
    succeed(fmt::format("echoform render in.wav {0} {1} && echoform render {0} back.wav {1}", name, unchanged));
    BOOST_TEST((read_audio(name).format & SF_FORMAT_TYPEMASK) == type);
    BOOST_TEST(sdr(speech(48000, 1), read_audio("back.wav").channels[0]) > 10, name);
    BOOST_TEST(8 * read_text(name).size() > 90000U, name << " has too few bits for a second");
  }
  BOOST_TEST(fails_with("echoform render in.wav o.xyz comb", 2, ".flac"));
}

BOOST_AUTO_TEST_CASE(many_channels_get_an_instance_each) {
  const Signals input{noise(999, 1), noise(999, 2), noise(999, 3), noise(999, 4), noise(999, 5)};
  write_audio("in.wav", {input, 8000});
  succeed(
      "echoform render in.wav out.wav comb delay=1 feedforward=1 feedback=0 && echoform clean in.wav clean.wav && "
      "echoform analyze in.wav");
  for (size_t k = 0; k < input.size(); ++k)
    BOOST_TEST(sdr(mixed(input[k], delayed(input[k], 8)), read_audio("out.wav").channels.at(k)) > 120);
}

BOOST_AUTO_TEST_CASE(files_of_few_samples_or_none_work) {
  for (const size_t frames : {0, 1, 5}) {
    write_audio("in.wav", {{noise(frames)}, 8000});
    succeed(
        "echoform render in.wav a.flac --no-tail --normalize dereverb reverb && echoform clean in.wav b.wav --html "
        "a.html && echoform analyze in.wav --impulse --html b.html");
    BOOST_TEST(read_audio("a.flac").channels[0].size() == frames);
    BOOST_TEST((read_audio("b.wav").channels[0] == noise(frames)));
    BOOST_TEST((!contains(read_text("a.html"), "nan%") && !contains(read_text("b.html"), ",nan")));
  }
}

BOOST_AUTO_TEST_CASE(pipes_work_at_both_ends) {
  write_audio("in.wav", {{noise(50000, 1), noise(50000, 2)}, 48000, SF_FORMAT_WAV | SF_FORMAT_PCM_16});
  for (const std::string& command :
       {"cat in.wav | echoform render - -" + unchanged,
        "ffmpeg -v error -i in.wav -f wav - | echoform render - -" + unchanged + " | echoform clean - -",
        "ffmpeg -v error -i in.wav -f flac - | echoform render - -" + unchanged}) {
    const Outcome outcome = shell(command + " | ffmpeg -v error -y -i - out.wav");
    BOOST_TEST((outcome.status == 0 && !contains(outcome.err, "warning")), outcome.err);
    BOOST_TEST((read_audio("out.wav").channels == read_audio("in.wav").channels), command);
  }
}

BOOST_AUTO_TEST_CASE(a_truncated_file_is_used_with_a_warning) {
  for (const auto& [name, type] : {std::pair{"a.wav", SF_FORMAT_WAV},
                                   {"a.flac", SF_FORMAT_FLAC},
                                   {"a.aiff", SF_FORMAT_AIFF},
                                   {"a.w64", SF_FORMAT_W64},
                                   {"a.rf64", SF_FORMAT_RF64}}) {
    write_audio(name, {{noise(48000)}, 48000, type | SF_FORMAT_PCM_16});
    BOOST_TEST(shell(fmt::format("echoform render {} out.wav --force {}", name, unchanged)).err == "");
    const Outcome outcome =
        shell(fmt::format("truncate -s 50001 {0} && echoform render {0} out.wav {1}", name, unchanged));
    BOOST_TEST((outcome.status == 0 && contains(outcome.err, "truncated")), name << outcome.err);
    BOOST_TEST(sdr(noise(20000), read_audio("out.wav").channels[0]) > 70);
  }
}

BOOST_AUTO_TEST_CASE(what_is_no_sound_file_is_refused_with_the_cause) {
  succeed("touch empty.wav; echo words >text.wav");
  BOOST_TEST(fails_with("echoform analyze text.wav", 1, "not a sound or video file"));
  BOOST_TEST(fails_with("echoform render empty.wav out.wav comb", 1, "is empty"));
  BOOST_TEST(fails_with("echoform render . out.wav comb", 1, "folder"));
}

BOOST_AUTO_TEST_CASE(tags_and_time_stamps_carry_over) {
  succeed(
      "ffmpeg -v error -f lavfi -i sine=d=0.2 -metadata 'title=Tâke 3' -metadata artist=Choir -metadata "
      "time_reference=5000000000 -write_bext 1 in.wav");
  succeed("echoform render in.wav a.flac comb; echoform clean in.wav b.wav");
  const auto tags = [](const char* name) {
    return succeed(fmt::format("ffprobe -v error -show_entries format_tags {}", name));
  };
  BOOST_TEST((contains(tags("a.flac"), "=Tâke 3") && contains(tags("a.flac"), "=Choir")));
  BOOST_TEST((contains(tags("b.wav"), "=Tâke 3") && contains(tags("b.wav"), "time_reference=5000000000")),
             tags("b.wav"));
}

BOOST_AUTO_TEST_CASE(compressed_formats_keep_every_tag_and_the_cover) {
  succeed(
      "ffmpeg -v error -f lavfi -i sine=d=0.5:r=48000 -f lavfi -i color=s=8x8:d=1:r=1 -map 0 -map 1 -c:v png "
      "-disposition:v attached_pic -metadata 'title=Café 日本' -metadata composer=Anon -metadata "
      "REPLAYGAIN_TRACK_GAIN=3 "
      "a.flac");
  const auto cover = [](const std::string& name) {
    return succeed("ffmpeg -nostdin -v error -i " + name + " -map 0:v -c copy -f md5 -");
  };
  for (const auto& [from, to] :
       {std::pair{"a.flac", "b.mp3"}, {"b.mp3", "c.ogg"}, {"c.ogg", "d.opus"}, {"d.opus", "e.flac"}}) {
    succeed(fmt::format("echoform render {} {} {}", from, to, unchanged));
    const std::string tags = succeed(fmt::format("ffprobe -v error -show_entries format_tags:stream_tags {}", to));
    BOOST_TEST((contains(tags, "=Café 日本") && contains(tags, "=Anon") && !contains(tags, "REPLAYGAIN")), tags);
    BOOST_TEST(cover(to) == cover("a.flac"));
  }
}

BOOST_AUTO_TEST_CASE(surround_channels_keep_their_places_in_ogg) {
  const std::array pitches{300, 500, 700, 60, 900, 1100, 1300, 1500};
  for (const auto& [layout, channels] : {std::pair{"3.0", 3}, {"5.0", 5}, {"5.1", 6}, {"6.1", 7}, {"7.1", 8}}) {
    Signals tones(channels);
    for (int k = 0; k < channels; ++k) tones[k] = sine(9600, pitches[k], 48000);
    write_audio("in.wav", {tones});
    // ffmpeg, as the other end of each direction, knows both orders.
    succeed(
        fmt::format("echoform render in.wav ours.ogg {0} && ffmpeg -nostdin -v error -y -i ours.ogg written.wav && "
                    "ffmpeg -nostdin -v error -y -channel_layout {1} -i in.wav -q 8 theirs.ogg && "
                    "echoform render theirs.ogg read.wav {0}",
                    unchanged, layout));
    for (const char* name : {"written.wav", "read.wav"}) {
      const Signals heard = read_audio(name).channels;
      for (int k = 0; k < channels; ++k) {
        BOOST_TEST(sdr(part(tones[k], 0, 9000), heard.at(k)) > 10, name << " " << layout << " " << k);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(nothing_is_lost_to_a_failed_or_interrupted_run) {
  write_audio("in.wav", {{noise(100000)}});
  BOOST_TEST(fails_with("ln -s in.wav link.wav; echoform clean in.wav link.wav", 2, "also the input"));
  for (const char* name : {"out.wav", "out.flac", "out.ogg", "out.mp3"}) {
    write_text(name, "yesterday");
    BOOST_TEST(fails_with(fmt::format("ulimit -f 10; echoform render in.wav {} comb", name), 1, "cannot write"));
    BOOST_TEST(read_text(name) == "yesterday");
  }
  for (const int signal : {SIGINT, SIGKILL}) {
    // The pipe stays open, so the run is under way when the signal comes.
    Process run(
        "exec echoform render - out.wav comb < <(ffmpeg -nostdin -v error -i in.wav -f wav -; touch fed; exec sleep "
        "100)");
    BOOST_REQUIRE(eventually([] { return exists("fed"); }));
    run.signal(signal);
    BOOST_TEST(run.wait().status != 0);
    BOOST_TEST(succeed("rm fed; cat out.wav; ls -A | wc -l") == "yesterday6\n");
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
