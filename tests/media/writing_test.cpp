#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <csignal>
#include <filesystem>

#include "media/encoders/wav_header.hpp"
#include "tests/media/heard.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(writing, InScratchFolder)

using Appear = media::AudioWriter::Appear;

std::string write_sound(const std::string& path, const Signal& samples, media::Description description = {48000, 1},
                        Appear appear = Appear::when_complete) {
  std::string said;
  media::AudioWriter writer(path, std::move(description), noting_in(said), appear);
  writer.write(samples);
  writer.finish();
  return said;
}

BOOST_AUTO_TEST_CASE(a_recording_in_the_place_of_the_output_is_set_aside) {
  write_audio("a.wav", {{noise(800, 1)}, 8000});
  write_audio("b.wav", {{noise(800, 2)}, 8000});
  const std::string second = read_text("b.wav");
  const Outcome slip = shell("echoform clean *.wav");
  BOOST_TEST((slip.status == 0 && contains(slip.err, "'b-backup.wav'")), slip.err);
  BOOST_TEST((read_text("b-backup.wav") == second && read_audio("b.wav").channels[0] == noise(800, 1)));

  BOOST_TEST(shell("echoform render a.wav b.wav comb && echoform clean a.wav b.wav").err == "");
  write_text("b.wav", "another recording");
  succeed("echoform render a.wav b.wav comb");
  BOOST_TEST((read_text("b-backup.wav") == second && read_text("b-backup-2.wav") == "another recording"));
  for (const char* command : {"echoform clean a.wav b.wav --force", "echoform render a.wav b.wav --force comb"}) {
    write_text("b.wav", "unwanted");
    BOOST_TEST(succeed(fmt::format("{} >/dev/null; ls | wc -l", command)) == "4\n");
  }
}

BOOST_AUTO_TEST_CASE(only_an_unchanged_result_is_replaced) {
  namespace fs = std::filesystem;
  for (const std::string extension :
       {".wav", ".w64", ".aiff", ".caf", ".au", ".flac", ".ogg", ".opus", ".mp3", ".m4a"}) {
    const std::string name = "out" + extension;
    write_sound(name, noise(2000, 1));
    BOOST_TEST(write_sound(name, noise(2000, 2)) == "");

    // An edit in place that keeps the size and the date.
    const auto date = fs::last_write_time(name);
    std::string edited = read_text(name);
    edited[edited.size() / 2] ^= 1;
    write_text(name, edited);
    fs::last_write_time(name, date);
    write_sound(name, noise(2000, 3));
    BOOST_TEST((read_text("out-backup" + extension) == edited), name);
  }
  write_sound("take.flac", noise(2000), {48000, 1}, Appear::at_once);
  BOOST_TEST(contains(write_sound("take.flac", noise(10)), "'take-backup.flac'"));
}

BOOST_AUTO_TEST_CASE(a_take_can_be_read_in_every_format_even_after_a_kill) {
  const Signal sound = mixed(sine(96000, 440, 48000), noise(96000, 1, 0.02F));
  for (const std::string extension :
       {".wav", ".rf64", ".w64", ".aiff", ".caf", ".au", ".flac", ".ogg", ".opus", ".mp3", ".m4a", ".webm"}) {
    for (const bool killed : {false, true}) {
      const std::string name = (killed ? "killed" : "ended") + extension;
      const auto record = [&] {
        media::AudioWriter writer(name, {48000, 1}, {}, Appear::at_once);
        for (size_t at = 0; at < sound.size(); at += 480) writer.write(part(sound, at, at + 480));
        if (killed) raise(SIGKILL);
        writer.finish();
      };
      const pid_t recorder = killed ? fork() : 0;
      if (recorder == 0) {
        record();
      } else {
        waitpid(recorder, nullptr, 0);
      }
      // ffmpeg outlives the killed recorder, and completes the file.
      const auto is_there = [&] {
        try {
          const Signal heard = hear(name).channels[0];
          return heard.size() >= (killed ? 60000 : 96000) && magnitude_at(part(heard, 0, 48000), 440, 48000) >
                                                                 0.9 * magnitude_at(part(sound, 0, 48000), 440, 48000);
        } catch (const std::runtime_error&) {
          return false;
        }
      };
      BOOST_TEST(eventually(is_there), name);
    }
  }
}

BOOST_AUTO_TEST_CASE(clipped_mu_law_and_a_law_keep_their_sign) {
  for (const int encoding : {SF_FORMAT_ULAW, SF_FORMAT_ALAW}) {
    for (const char* name : {"out.wav", "out.au", "out.aiff"}) {
      BOOST_TEST(contains(write_sound(name, {-2, -1, 1, 2}, {8000, 1, encoding}), "2 samples were limited"));
      const Audio out = read_audio(name);
      BOOST_TEST((out.format & SF_FORMAT_SUBMASK) == encoding);
      BOOST_TEST(sdr(Signal{-1, -1, 1, 1}, out.channels[0]) > 30);
    }
  }
}

BOOST_AUTO_TEST_CASE(deep_alac_comes_out_whole) {
  const Signal loud = noise(20000, 1, 0.9F);
  for (const int encoding : {SF_FORMAT_ALAC_20, SF_FORMAT_ALAC_24, SF_FORMAT_ALAC_32}) {
    write_sound("out.caf", loud, {48000, 2, encoding});
    const Signals out = read_audio("out.caf").channels;
    Signal interleaved;
    for (size_t i = 0; i < 2 * out[0].size(); ++i) interleaved.push_back(out[i % 2][i / 2]);
    BOOST_TEST(sdr(loud, interleaved) > 110);
  }
}

BOOST_AUTO_TEST_CASE(aiff_over_4_gb_is_refused_before_the_work) {
  write_text("long.wav", wav_start(0xFFFFFFFF));
  std::filesystem::resize_file("long.wav", int64_t{5} << 30);
  BOOST_TEST(fails_with("ulimit -f 100; echoform clean long.wav out.aiff", 1,
                        "4 GB at most, and this would be 5.4 GB; write .wav, .rf64, .w64, .caf"));
  BOOST_TEST(!exists("out.aiff"));
}

BOOST_AUTO_TEST_CASE(wav_turns_into_rf64_past_4_gb) {
  const media::WavHeader header{{48000, 2}, SF_FORMAT_PCM_16, media::WavHeader::Form::growing};
  for (const auto& [frames, type] : {std::pair{int64_t{1000}, SF_FORMAT_WAV}, {int64_t{1} << 31, SF_FORMAT_RF64}}) {
    write_text("out.wav", header.bytes(4 * frames));
    std::filesystem::resize_file("out.wav", header.bytes(std::nullopt).size() + 4 * frames);
    SF_INFO info{};
    sf_close(sf_open("out.wav", SFM_READ, &info));
    BOOST_TEST((info.frames == frames && info.format == (type | SF_FORMAT_PCM_16)));
  }
}

BOOST_AUTO_TEST_CASE(a_rate_that_the_codec_lacks_is_converted) {
  for (const char* name : {"out.opus", "out.mp3"}) {
    BOOST_TEST(contains(write_sound(name, sine(22050, 440, 88200), {88200, 1}), "48000 Hz"));
    const Audio out = read_audio(name);
    BOOST_TEST((out.rate == 48000 && out.channels[0].size() == 12000));
    BOOST_TEST(sdr(sine(12000, 440, 48000), out.channels[0]) > 15);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
