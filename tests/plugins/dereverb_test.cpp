#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/echoes.hpp"
#include "tests/support/in_room.hpp"
#include "tests/support/rig.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(dereverb)

constexpr int rate = InRoom::rate;

/// With the latency taken out.
Signals aligned(Rig& rig, Signals input) {
  rig.instance.run(0);
  const auto latency = static_cast<size_t>(rig.get("latency"));
  for (Signal& channel : input) channel.resize(channel.size() + latency);
  Signals output = rig.run_all(input);
  for (Signal& channel : output) channel = joined({}, part(channel, latency));
  return output;
}

Signal dereverberated(const Signal& input, const Values& values = {}) {
  Rig rig("dereverb", rate, values);
  return aligned(rig, {input})[0];
}

BOOST_AUTO_TEST_CASE(latency_is_at_most_32_ms_and_amount_0_is_the_delayed_input) {
  for (const int at_rate : {8000, 22050, 44100, 48000, 192000}) {
    for (const float zero_latency : {0.0F, 1.0F}) {
      Rig rig("dereverb", at_rate, {{"amount", 0}, {"zero_latency", zero_latency}});
      const Signal input = convolved(speech(at_rate, 3), decaying_noise(0.5, 0.5, at_rate, 0.1F));
      const Signal output = rig.run(input);
      BOOST_TEST(rig.get("latency") <= (1 - zero_latency) * 0.032 * at_rate);
      BOOST_TEST((output == delayed(input, static_cast<size_t>(rig.get("latency")))));
    }
  }
}

BOOST_AUTO_TEST_CASE(it_brings_a_voice_closer_with_or_without_latency) {
  const InRoom room;
  const Signal output = dereverberated(room.heard);
  BOOST_TEST(room.gain_db(output, 6) > 2);
  BOOST_TEST(room.gain_db(output, 3, 5) > 0.7);
  const Signal instant = dereverberated(room.heard, {{"zero_latency", 1}});
  BOOST_TEST(room.gain_db(instant, 6) > 1);
}

BOOST_AUTO_TEST_CASE(more_amount_removes_more_and_listen_plays_what_is_removed) {
  const InRoom room;
  double removed_before = 0;
  for (const float amount : {0.1F, 0.4F, 0.7F, 1.0F}) {
    const Signal removed = dereverberated(room.heard, {{"amount", amount}, {"listen", 1}});
    BOOST_TEST(sdr(room.heard, mixed(removed, dereverberated(room.heard, {{"amount", amount}}))) > 120);
    BOOST_TEST(energy(removed) > 1.1 * std::exchange(removed_before, energy(removed)));
  }
}

BOOST_AUTO_TEST_CASE(it_tells_the_reverberation_time) {
  for (const double rt60_s : {0.4, 0.7, 1.3}) {
    Rig rig("dereverb", rate);
    rig.run(InRoom(rt60_s, 1, 24).heard);
    BOOST_TEST(rig.get("rt60") == rt60_s, boost::test_tools::tolerance(0.25));
  }
}

BOOST_AUTO_TEST_CASE(it_adapts_when_the_speaker_moves) {
  Rig rig("dereverb", rate);
  rig.run(InRoom(0.7, 1).heard);
  const InRoom moved(0.7, 2, 10, 12);
  const Signal output = aligned(rig, {moved.heard})[0];
  BOOST_TEST(moved.gain_db(output, 0, 2) > -1);
  BOOST_TEST(moved.gain_db(output, 5) > 1);
}

BOOST_AUTO_TEST_CASE(two_rooms_that_take_turns_are_each_known_again) {
  const InRoom host(0.7, 1, 8);
  const InRoom guest(0.5, 2, 8, 8);
  const InRoom host_again(0.7, 1, 4, 17);
  const auto last_gain_db = [](const Signal& before, const InRoom& last) {
    return last.gain_db(joined({}, part(dereverberated(joined(before, last.heard)), before.size())), 1);
  };
  BOOST_TEST(last_gain_db(host.heard, guest) > last_gain_db({}, guest) - 0.5);
  BOOST_TEST(last_gain_db(joined(host.heard, guest.heard), host_again) > last_gain_db(host.heard, host_again) - 0.5);
}

BOOST_AUTO_TEST_CASE(it_forgets_nothing_in_silence) {
  const InRoom later(0.7, 1, 3, 17);
  const auto gain_after = [&](const Signal& pause) {
    Rig rig("dereverb", rate);
    rig.run(joined(joined(InRoom().heard, Signal(rate)), pause));
    return later.gain_db(aligned(rig, {later.heard})[0], 0);
  };
  const double at_once = gain_after({});
  BOOST_TEST(at_once > 2);
  BOOST_TEST(gain_after(Signal(size_t{60} * rate)) > at_once - 0.1);
  BOOST_TEST(gain_after(noise(size_t{60} * rate, 1, 1e-3F)) > at_once - 0.5);
}

BOOST_AUTO_TEST_CASE(silence_dc_and_full_scale_noise_do_it_no_lasting_harm) {
  const InRoom room;
  Rig rig("dereverb", rate);
  // ECHOFORM_SOAK_ROUNDS=100 makes this an hour.
  const char* rounds = std::getenv("ECHOFORM_SOAK_ROUNDS");
  for (int round = 0; round < (rounds != nullptr ? std::stoi(rounds) : 2); ++round) {
    for (const Signal& input :
         {room.heard, Signal(80000), Signal(80000, 1), noise(80000, round, 1), sine(80000, 1000, rate, 1)})
      BOOST_REQUIRE(peak(rig.run(input)) < 3);
  }
  BOOST_TEST(room.gain_db(aligned(rig, {room.heard})[0], 8) > 1.5);
}

BOOST_AUTO_TEST_CASE(stereo_beats_mono_and_keeps_the_image) {
  const InRoom left(0.7, 1);
  Rig rig("dereverb-stereo", rate);
  BOOST_TEST(left.gain_db(aligned(rig, {left.heard, InRoom(0.7, 2).heard})[0], 6) >
             left.gain_db(dereverberated(left.heard), 6));
  for (const double pan : {1.0, 0.5}) {
    rig.reactivate();
    const Signals output = aligned(rig, {left.heard, scaled(left.heard, pan)});
    BOOST_TEST(sdr(scaled(output[0], pan), output[1]) > 80);
    BOOST_TEST(left.gain_db(output[0], 6) > 2);
  }
}

BOOST_AUTO_TEST_CASE(dry_speech_and_held_notes_pass) {
  const Signal voice = speech(rate, 20);
  BOOST_TEST(sdr(voice, dereverberated(voice)) > 30);
  const Signal note = held_note(rate, 5);
  const Signal output = dereverberated(joined(InRoom().heard, note));
  BOOST_TEST(sdr(part(note, rate), part(output, size_t{17} * rate)) > 25);
}

BOOST_AUTO_TEST_CASE(steady_noise_does_not_pump) {
  // The hiss lies above the voice, where a second difference measures it alone.
  const Signal hiss = convolved(noise(size_t{16} * rate, 1, 0.01F), Signal{0.25F, -0.5F, 0.25F});
  const Signal output =
      convolved(dereverberated(mixed(convolved(InRoom().heard, Signal{0.0625F, 0.25F, 0.375F, 0.25F, 0.0625F}), hiss)),
                Signal{1, -6, 15, -20, 15, -6, 1});
  std::vector<double> levels;
  for (size_t at = size_t{4} * rate; at < size_t{15} * rate; at += rate / 10)
    levels.push_back(db(energy(part(output, at, at + rate / 10))));
  std::sort(levels.begin(), levels.end());
  BOOST_TEST(levels[levels.size() / 2] - levels.front() < 1.5);
}

BOOST_AUTO_TEST_CASE(it_helps_from_the_first_words) {
  const InRoom room(0.7, 1, 4);
  BOOST_TEST(room.gain_db(dereverberated(room.heard), 0, 3.5) > 3);
}

BOOST_AUTO_TEST_CASE(noise_is_removed_only_as_far_as_asked) {
  // Two seconds of hiss alone lie between two spells of speech.
  const Signal voice = joined(joined(speech(rate, 4), Signal(size_t{2} * rate)), speech(rate, 2, 8));
  const Signal noisy = mixed(voice, noise(voice.size(), 1, 0.02F));
  const auto pause_change_db = [&](const Signal& output) {
    const size_t from = 9 * rate / 2;
    return db(energy(part(output, from, from + rate)) / energy(part(noisy, from, from + rate)));
  };
  BOOST_TEST(std::abs(pause_change_db(dereverberated(noisy))) < 1);
  BOOST_TEST(std::abs(pause_change_db(dereverberated(noisy, {{"noise", 0.5}})) - db(0.25 * 0.25)) < 1);
  for (const float amount : {0.0F, 0.7F}) {
    const Signal output = dereverberated(noisy, {{"noise", 1}, {"amount", amount}});
    BOOST_TEST(pause_change_db(output) < -35);
    BOOST_TEST(sdr(voice, output) > sdr(voice, noisy) + 2);
  }
  const Signal instant = dereverberated(noisy, {{"noise", 1}, {"zero_latency", 1}});
  BOOST_TEST(pause_change_db(instant) < -15);
  BOOST_TEST(std::abs(db(energy(instant) / energy(voice))) < 2);
}

BOOST_AUTO_TEST_CASE(a_knock_in_a_pause_goes) {
  const Signal voice = joined(speech(rate, 5), Signal(size_t{2} * rate));
  const auto pause_level_db = [&](const Signal& sound) {
    const size_t from = 53 * rate / 10;
    return db(energy(part(sound, from, from + rate / 3)) * 3 / (energy(voice) / 5));
  };
  const Signal fan = convolved(noise(voice.size()), Signal(24, 1));
  const Signal quiet = mixed(voice, fan, std::pow(10, (-36 - pause_level_db(fan)) / 20));
  const Signal knock = joined(Signal(size_t{54} * rate / 10), decaying_noise(0.15, 0.2, rate, 0.3F));
  const Signal knocked = mixed(quiet, joined(knock, Signal(quiet.size() - knock.size())));
  BOOST_TEST(pause_level_db(dereverberated(knocked, {{"noise", 1}, {"amount", 0}})) < pause_level_db(knocked) - 12);
}

BOOST_AUTO_TEST_CASE(neither_a_fade_in_nor_a_shout_makes_a_noisy_recording_pass_for_a_quiet_one) {
  const Signal voice = joined(speech(rate, 6), Signal(rate));
  const Signal hiss = noise(voice.size(), 1, 0.01F);
  Signal faded = mixed(voice, hiss);
  Signal shouted = voice;
  for (int i = 0; i < rate; ++i) {
    faded[i] *= std::pow(static_cast<float>(i) / rate, 4.0F);
    shouted[4 * rate + i] *= 20;
  }
  for (const Signal& input : {faded, mixed(shouted, hiss)}) {
    const Signal output = dereverberated(input, {{"noise", 1}, {"amount", 0}});
    const size_t from = 63 * rate / 10;
    BOOST_TEST(db(energy(part(output, from, from + rate / 3)) / energy(part(hiss, from, from + rate / 3))) < -30);
  }
}

BOOST_AUTO_TEST_CASE(noise_stays_away_while_no_one_talks) {
  const Signal hiss = noise(size_t{10} * rate, 1, 0.02F);
  BOOST_TEST(db(energy(part(dereverberated(hiss, {{"noise", 1}}), size_t{2} * rate)) / energy(hiss)) < -50);
}

BOOST_AUTO_TEST_CASE(noise_goes_from_the_moment_that_a_microphone_opens) {
  const Signal fan = convolved(noise(rate), Signal(8, 0.02F));
  for (const size_t muted : {0, rate / 4 + 50}) {
    const Signal output = dereverberated(joined(Signal(muted), fan), {{"noise", 1}});
    BOOST_TEST(db(energy(output) / energy(fan)) < -20);
  }
}

BOOST_AUTO_TEST_CASE(the_result_does_not_depend_on_level) {
  const Signal noisy = mixed(InRoom(0.7, 1, 5).heard, noise(size_t{5} * rate, 1, 0.01F));
  const Signal quiet = dereverberated(scaled(noisy, 0.01), {{"noise", 1}});
  BOOST_TEST(sdr(dereverberated(noisy, {{"noise", 1}}), scaled(quiet, 100)) > 40);
}

BOOST_AUTO_TEST_CASE(it_tells_how_much_it_removes) {
  const Signal hiss = noise(size_t{3} * rate, 1, 0.02F);
  for (const auto& [amount, reduction_db] : {std::pair{0.0F, 0.0}, {0.5F, -db(0.25 * 0.25)}}) {
    for (const float zero_latency : {0.0F, 1.0F}) {
      Rig rig("dereverb", rate, {{"amount", 0}, {"noise", amount}, {"zero_latency", zero_latency}});
      rig.run(hiss);
      BOOST_TEST(std::abs(rig.get("reduction") - reduction_db) < 1);
      BOOST_TEST(std::abs(rig.get("removed_4") - reduction_db) < 1);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
