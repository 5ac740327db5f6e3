#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <filesystem>
#include <random>

#include "tests/media/heard.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(reading, InScratchFolder)

constexpr int mp3_format = SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III;
constexpr int vorbis_format = SF_FORMAT_OGG | SF_FORMAT_VORBIS;
constexpr int opus_format = SF_FORMAT_OGG | SF_FORMAT_OPUS;

/// A chirp, so that a shift in time shows, and which any codec keeps well.
Signal sweep(size_t frames, double rate = 48000) {
  Signal signal(frames);
  for (size_t i = 0; i < frames; ++i) {
    const double t = static_cast<double>(i) / rate;
    signal[i] = static_cast<float>(0.3 * std::sin(2 * M_PI * (200 * t + 150 * t * t)));
  }
  return signal;
}

Heard hear_through_pipe(const std::string& path) {
  succeed("rm -f pipe; mkfifo pipe");
  const Process source("cat " + path + " >pipe");
  return hear("pipe");
}

BOOST_AUTO_TEST_CASE(sound_past_a_stale_header_is_read) {
  for (const int format :
       {SF_FORMAT_WAV | SF_FORMAT_PCM_16, SF_FORMAT_WAV | SF_FORMAT_IMA_ADPCM, SF_FORMAT_RF64 | SF_FORMAT_PCM_24,
        SF_FORMAT_W64 | SF_FORMAT_PCM_16, SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_CAF | SF_FORMAT_PCM_16,
        SF_FORMAT_AU | SF_FORMAT_PCM_16}) {
    write_audio("whole", {{sweep(8000)}, 8000, format});
    BOOST_TEST(hear("whole").said == "");
    for (const size_t stated : {0, 2000}) {
      // A recorder that crashes leaves the header of a shorter file.
      write_audio("short", {{sweep(stated)}, 8000, format});
      const size_t header = read_text("short").size() - (stated == 0 ? 0 : 512);
      write_text("crashed", read_text("short").substr(0, header) + read_text("whole").substr(header));
      const Heard heard = hear("crashed");
      BOOST_TEST((heard.channels == read_audio("whole").channels), std::hex << format << " " << stated);
      BOOST_TEST((lines_in(heard.said) == 1 && contains(heard.said, "more sound than")), heard.said);
    }
  }
  write_audio("whole.flac", {{sweep(20000)}, 8000, SF_FORMAT_FLAC | SF_FORMAT_PCM_16});
  write_text("stale.flac", read_text("whole.flac").replace(24, 2, "\x10\x01"));
  BOOST_TEST((hear("stale.flac").channels == read_audio("whole.flac").channels));
}

BOOST_AUTO_TEST_CASE(what_follows_the_sound_is_never_played) {
  std::string samples;
  for (const float sample : noise(3001)) samples += le_bytes(std::lround(32768 * sample), 2);
  const auto size = static_cast<uint32_t>(samples.size());
  write_text("plain.wav", wav_start(size) + samples);
  const Signals sound = read_audio("plain.wav").channels;
  const std::string list = riff_chunk("LIST", "INFO" + riff_chunk("INAM", "Take 1"));
  const std::vector<std::pair<uint32_t, std::string>> cases{{size, list},
                                                            {size, riff_chunk("zzzz", "private")},
                                                            {size, list + "junk"},
                                                            {size, "TAG" + std::string(125, 'x')},
                                                            {size, std::string(510, '\0')},
                                                            {0xFFFFFFFF, list},
                                                            {0x7FFF0000, list},
                                                            {0, list},
                                                            {100, list},
                                                            {0xFFFFFFFF, ""}};
  for (const auto& [stated, trailer] : cases) {
    write_text("in.wav", wav_start(stated).append(samples).append(trailer));
    BOOST_TEST((hear("in.wav").channels == sound), stated << " " << trailer.size());
    BOOST_TEST((hear_through_pipe("in.wav").channels == sound), "piped " << stated << " " << trailer.size());
  }
}

BOOST_AUTO_TEST_CASE(wav_over_4_gb_is_taken_at_its_real_length) {
  const int64_t bytes = (int64_t{1} << 32) + 6000;
  // Unknown, and wrapped around.
  for (const uint32_t stated : {0xFFFFFFFFU, 6000U}) {
    write_text("long.wav", wav_start(stated));
    std::filesystem::resize_file("long.wav", 44 + bytes);
    BOOST_TEST(media::AudioReader("long.wav", {}).description().frames.value() == bytes / 2);
  }
}

BOOST_AUTO_TEST_CASE(twenty_four_bits_in_four_bytes_keep_their_level) {
  const std::vector<int> values{-96, 23052, 8388607, -8360672};
  const std::vector<uint32_t (*)(int)> packings{[](int v) { return static_cast<uint32_t>(v); },
                                                [](int v) { return static_cast<uint32_t>(v) & 0xFFFFFFU; },
                                                [](int v) { return static_cast<uint32_t>(v) << 8U; }};
  for (const auto pack : packings) {
    std::string bytes = wav_start(16, 24, 4);
    for (const int value : values) bytes += le_bytes(pack(value), 4);
    write_text("in.wav", bytes);
    for (const Heard& heard : {hear("in.wav"), hear_through_pipe("in.wav")}) {
      for (size_t k = 0; k < values.size(); ++k) BOOST_TEST(heard.channels[0].at(k) * 8388608.0 == values[k]);
    }
  }
}

BOOST_AUTO_TEST_CASE(joined_files_are_read_to_the_last_sample) {
  for (const int format : {mp3_format, vorbis_format, opus_format, SF_FORMAT_FLAC | SF_FORMAT_PCM_16,
                           SF_FORMAT_WAV | SF_FORMAT_PCM_16, SF_FORMAT_AU | SF_FORMAT_PCM_16}) {
    write_audio("a", {{sweep(9001)}, 48000, format});
    write_audio("b", {{sweep(12003)}, 48000, format});
    write_text("joined", read_text("a") + read_text("b"));
    for (const Heard& heard : {hear("joined"), hear_through_pipe("joined")}) {
      BOOST_TEST(heard.channels[0].size() == 21004U, std::hex << format);
      BOOST_TEST(sdr(joined(sweep(9001), sweep(12003)), heard.channels[0]) > 15, std::hex << format);
      BOOST_TEST(heard.said == "");
    }
    write_audio("a", {{sweep(6000, 24000)}, 24000, format});
    write_audio("b", {{sweep(12000), scaled(sweep(12000), 0.5)}, 48000, format});
    write_text("joined", read_text("a") + read_text("b"));
    const Heard mixed_shapes = hear("joined");
    BOOST_TEST(sdr(joined(sweep(12000), scaled(sweep(12000), 0.5)), mixed_shapes.channels.at(1)) > 12,
               std::hex << format);
  }
}

BOOST_AUTO_TEST_CASE(mp3_with_no_length_header_is_whole_and_raises_no_alarm) {
  // The first frames mislead an estimate of the length, one way and then the other.
  for (const Signal& sound : {joined(noise(12000), Signal(84000)), joined(Signal(12000), noise(84000))}) {
    write_audio("in.wav", {{sound}});
    ffmpeg("-i in.wav -q 2 -f mp3 - >piped.mp3");
    const Heard heard = hear("piped.mp3");
    BOOST_TEST(
        (heard.channels[0].size() >= 96000 && heard.channels[0].size() < 96000 + 3 * 1152 && heard.said.empty()));
  }
  write_text("capture.mp3", read_text("piped.mp3").substr(700));
  BOOST_TEST(hear("capture.mp3").channels[0].size() > 84000U);
}

BOOST_AUTO_TEST_CASE(damage_is_passed_and_its_place_told_once) {
  const Signal sound = mixed(sweep(240000), noise(240000, 1, 0.01F));
  for (const int format : {mp3_format, vorbis_format, opus_format, SF_FORMAT_FLAC | SF_FORMAT_PCM_16}) {
    write_audio("whole", {{sound}, 48000, format});
    std::string bytes = read_text("whole");
    write_text("damaged", bytes.replace(bytes.size() / 2, 600, 600, '\0'));
    const Heard heard = hear("damaged");
    const Signal& samples = heard.channels[0];
    // Ogg loses a page, which is up to a second.
    BOOST_REQUIRE(samples.size() > ((format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG ? 180000U : 230000U));
    BOOST_TEST(sdr(part(hear("whole").channels[0], 220000, 230000), part(samples, samples.size() - 20000)) > 30,
               std::hex << format);
    BOOST_REQUIRE_MESSAGE(lines_in(heard.said) == 1 && contains(heard.said, "damaged at "), heard.said);
    BOOST_TEST(std::abs(std::stod(heard.said.substr(heard.said.find(" at ") + 4)) - 2.2) < 0.8, heard.said);
    if (format == mp3_format) BOOST_TEST(lines_in(shell("echoform render damaged out.wav comb").err) == 1U);
  }
}

BOOST_AUTO_TEST_CASE(opus_with_separate_microphones_is_read) {
  write_audio("in.wav", {{sweep(60000), scaled(sweep(60000), -0.5)}});
  ffmpeg("-i in.wav -mapping_family 255 tracks.opus");
  BOOST_TEST(sdr(scaled(sweep(60000), -0.5), hear("tracks.opus").channels.at(1)) > 15);
}

BOOST_AUTO_TEST_CASE(opus_that_was_taken_out_of_webm_is_on_time) {
  write_audio("in.wav", {{sweep(60000)}});
  ffmpeg("-i in.wav in.webm");
  ffmpeg("-i in.webm -c copy remuxed.opus");
  BOOST_TEST(sdr(sweep(60000), hear("remuxed.opus").channels[0]) > 15);
}

BOOST_AUTO_TEST_CASE(any_bytes_give_sound_or_an_error) {
  std::mt19937 random(1);
  // Without ffmpeg, which would take a process for each file that is refused.
  const std::string path = std::getenv("PATH");
  setenv("PATH", "/nowhere", 1);
  int read = 0;
  for (const int format :
       {mp3_format, opus_format, SF_FORMAT_FLAC | SF_FORMAT_PCM_16, SF_FORMAT_RF64 | SF_FORMAT_PCM_16,
        SF_FORMAT_W64 | SF_FORMAT_PCM_16, SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_CAF | SF_FORMAT_PCM_16}) {
    write_audio("whole", {{sweep(2000)}, 48000, format});
    for (int round = 0; round < 40; ++round) {
      std::string bytes = read_text("whole");
      for (int k = 0; k < 2; ++k) bytes[random() % (round % 2 == 0 ? 120 : bytes.size())] = static_cast<char>(random());
      write_text("broken", bytes.substr(0, round % 5 == 0 ? random() % bytes.size() : bytes.size()));
      try {
        read += hear("broken").channels[0].empty() ? 0 : 1;
      } catch (const std::runtime_error& error) {
        BOOST_TEST(contains(error.what(), "cannot read 'broken': "));
      }
    }
  }
  setenv("PATH", path.c_str(), 1);
  BOOST_TEST(read > 140);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
