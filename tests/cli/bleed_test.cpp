#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/loudspeakers.hpp"
#include "tests/support/process.hpp"
#include "tests/support/recordings.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(clean_bleed, InScratchFolder)

constexpr int rate = 16000;

/// The host talks from 0 to 7 s and from 12 to 19 s, and the guest from 5 to 14 s and from 17 s on.
struct Conversation {
  /// `ringing` is how much of a resonance at 700 Hz the room has.
  explicit Conversation(double bleed_db = -12, double ringing = 0) {
    for (size_t i = 0; i < host.size(); ++i) {
      const size_t at_s = i / rate % 12;
      host[i] *= at_s < 7 ? 1.0F : 0.0F;
      guest[i] *= at_s >= 5 || (at_s < 2 && i / rate > 11) ? 1.0F : 0.0F;
    }
    const auto with_bleed = [=](const Signal& own, const Signal& other, unsigned seed) {
      const Signal plain = heard_through(other, delayed(box_room(seed, rate, 0.4, 1.2), 60));
      const Signal band = mixed(low_passed(plain, 800, rate), low_passed(plain, 600, rate), -1);
      const Signal bleed = mixed(plain, band, ringing);
      return mixed(mixed(own, at_level(bleed, other, bleed_db)), noise(own.size(), seed, 1e-4F));
    };
    heard = {with_bleed(host, guest, 1), with_bleed(guest, host, 2)};
  }

  [[nodiscard]] double host_gain_db(const std::string& file) const {
    const View wanted = seconds_of(host, rate, 2, 22);
    return sdr(wanted, seconds_of(read_audio(file).channels[0], rate, 2, 22)) -
           sdr(wanted, seconds_of(heard[0], rate, 2, 22));
  }

  Signal host = real_voice(1, rate, 24), guest = real_voice(2, rate, 24);
  Signals heard;
};

BOOST_AUTO_TEST_CASE(channels_are_taken_apart_whatever_their_gains) {
  const Conversation talk;
  write_audio("in.wav", {{talk.heard[0], scaled(talk.heard[1], 0.05)}, rate});
  BOOST_TEST(contains(succeed("echoform clean in.wav out.wav --only echo --bleed"), "Microphone 2\nRemoved bleed"));
  BOOST_TEST(talk.host_gain_db("out.wav") > 18);
  BOOST_TEST(sdr(scaled(talk.guest, 0.05), read_audio("out.wav").channels[1]) > 28);
  BOOST_TEST(contains(succeed("echoform analyze in.wav"), "--bleed"));
}

BOOST_AUTO_TEST_CASE(bleed_that_a_resonance_makes_louder_than_the_voice_goes_and_does_no_harm) {
  const Conversation talk(-6, 4);
  write_audio("in.wav", {talk.heard, rate});
  succeed("echoform clean in.wav out.wav --only echo --bleed");
  const Signal host = read_audio("out.wav").channels[0];
  BOOST_TEST(loss_db(talk.heard[0], host, rate, 7.5, 11.5) > 20);
  BOOST_TEST(sdr(seconds_of(talk.host, rate, 1, 4.5), seconds_of(host, rate, 1, 4.5)) > 25);
}

BOOST_AUTO_TEST_CASE(cancel_spares_the_part_of_the_reference_that_is_the_talkers_own_voice) {
  const Conversation talk(-6);
  write_audio("host.wav", {{talk.heard[0]}, rate});
  write_audio("guest.wav", {{talk.heard[1]}, rate});
  succeed("echoform render host.wav out.wav --reference guest.wav cancel");
  const Signal host = read_audio("out.wav").channels[0];
  const auto sdr_of = [&](const Signal& sound, double from_s, double to_s) {
    return sdr(seconds_of(talk.host, rate, from_s, to_s), seconds_of(sound, rate, from_s, to_s));
  };
  // Plain subtraction would add the host's own voice at -12 dB, by way of the guest's microphone.
  BOOST_TEST(sdr_of(host, 17, 19) > 14);
  BOOST_TEST(sdr_of(host, 14.5, 17) > 20);
}

BOOST_AUTO_TEST_CASE(cancel_keeps_what_it_has_learnt_while_two_guests_take_turns) {
  constexpr size_t turn = size_t{3} * rate;
  Signals voices;
  for (size_t talker = 0; talker < 3; ++talker) {
    voices.push_back(real_voice(static_cast<int>(talker), rate, 27));
    for (size_t i = 0; i < voices[talker].size(); ++i) voices[talker][i] *= i / turn % 3 == talker ? 1.0F : 0.0F;
  }
  Signals heard = voices;
  for (unsigned from = 0; from < 3; ++from) {
    for (const unsigned to : {(from + 1) % 3, (from + 2) % 3}) {
      const Signal way = delayed(box_room(3 * from + to + 1, rate, 0.4, 1.2), 20 + 30 * from);
      heard[to] = mixed(heard[to], at_level(heard_through(voices[from], way), voices[from], -14));
    }
  }
  write_audio("host.wav", {{heard[0]}, rate});
  write_audio("guests.wav", {{heard[1], heard[2]}, rate});
  succeed("echoform render host.wav out.wav --reference guests.wav cancel suppression=0");
  const Signal host = read_audio("out.wav").channels[0];
  for (const double turn_s : {21, 24})
    BOOST_TEST(loss_db(heard[0], host, rate, turn_s + 0.3, turn_s + 1.5) > 10, turn_s);
}

BOOST_AUTO_TEST_CASE(separate_recorders_keep_their_own_rate_length_and_timing) {
  const Conversation talk;
  const auto on_other_recorder = [](const Signal& sound) {
    return resampled(part(sound, 12345, 370000), rate, 22050 * (1 + 40e-6));
  };
  write_audio("host.wav", {{talk.heard[0]}, rate});
  write_audio("guest.wav", {{on_other_recorder(talk.heard[1])}, 22050});
  BOOST_TEST(contains(succeed("echoform clean host.wav guest.wav --into out --only echo --bleed"),
                      "guest.wav: removed bleed"));
  BOOST_TEST(talk.host_gain_db("out/host.wav") > 10);
  const Audio guest = read_audio("out/guest.wav");
  const Signal wanted = on_other_recorder(talk.guest);
  BOOST_TEST((guest.rate == 22050 && guest.channels[0].size() == wanted.size()));
  BOOST_TEST(sdr(wanted, guest.channels[0]) > 20);
}

BOOST_AUTO_TEST_CASE(a_voice_that_is_also_in_the_reference_is_never_harmed) {
  const Conversation talk;
  write_audio("host.wav", {{talk.heard[0]}, rate});
  write_audio("guest.wav", {{talk.heard[1]}, rate});
  succeed("echoform clean host.wav out.wav --only echo --reference guest.wav");
  BOOST_TEST(talk.host_gain_db("out.wav") > 18);
  succeed("echoform render host.wav live.wav --reference guest.wav cancel");
  BOOST_TEST(talk.host_gain_db("live.wav") > 3);

  // A guest who only listens.
  write_audio("host.wav", {{talk.host}, rate});
  write_audio("guest.wav", {{scaled(heard_through(talk.host, delayed(box_room(1, rate, 0.4, 1.2), 60)), 0.1)}, rate});
  for (const std::string words : {"clean host.wav out.wav --only echo", "render host.wav out.wav cancel"}) {
    succeed("echoform " + words + " --force --reference guest.wav");
    BOOST_TEST(sdr(talk.host, read_audio("out.wav").channels[0]) > 30, words);
  }
}

BOOST_AUTO_TEST_CASE(true_stereo_is_no_bleed) {
  const Conversation talk;
  // A close pair, with a talker on either side.
  const auto side = [](const Signal& near, const Signal& far) {
    return mixed(near, part(delayed(far, 7), 0, near.size()), 0.45);
  };
  write_audio("pair.wav", {{side(talk.host, talk.guest), side(talk.guest, talk.host)}, rate});
  BOOST_TEST(contains(succeed("echoform analyze pair.wav --json"), "\"bleed\": false"));
}

BOOST_AUTO_TEST_CASE(too_few_or_too_many_microphones_are_refused_and_odd_ones_do_no_harm) {
  write_audio("one.wav", {{noise(100)}});
  write_audio("nine.wav", {Signals(9, noise(100))});
  BOOST_TEST(fails_with("echoform clean one.wav out.wav --bleed", 1, "2 to 8"));
  BOOST_TEST(fails_with("echoform clean one.wav nine.wav --into out --bleed", 1, "this is 10"));
  for (const size_t frames : {0, 1, 30000}) {
    const Signals odd{Signal(frames), noise(frames), noise(frames)};
    write_audio("odd.wav", {odd});
    succeed("echoform clean odd.wav out.wav --force --only echo --bleed");
    BOOST_TEST((read_audio("out.wav").channels == odd));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
