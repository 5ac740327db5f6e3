#include "common/offline/dereverb/reverb_cleaner.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "tests/support/echoes.hpp"
#include "tests/support/in_room.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(reverb_cleaner)

constexpr int rate = InRoom::rate;

Signal tune_in_a_hall() {
  Signal tune;
  for (const int semitone : {0, 4, 7, 12, 9, 5, 2, 7, 4, 0, 5, 9}) {
    Signal note(rate / 2);
    for (int harmonic = 1; harmonic <= 8; ++harmonic)
      note = mixed(note, sine(note.size(), 220 * std::exp2(semitone / 12.0) * harmonic, rate), 0.4 / harmonic);
    tune = joined(tune, note);
  }
  return convolved(tune, decaying_noise(1, 1, rate, 0.02F));
}

BOOST_AUTO_TEST_CASE(a_file_is_clean_from_its_first_word_and_a_dry_one_is_left_alone) {
  const InRoom room;
  MemoryTrack track({room.heard}, rate);
  const FoundRoom found = remove_reverb(track, {.amount = 0.7F}, [](double) {});
  BOOST_TEST(found.rt60_s.value_or(0) == 0.7, boost::test_tools::tolerance(0.25));
  BOOST_TEST(room.gain_db(track.samples[0], 0, 3) > 2);

  MemoryTrack dry({speech(rate, 20)}, rate);
  BOOST_TEST(!remove_reverb(dry, {.amount = 0.7F}, [](double) {}).reverberant);
  BOOST_TEST((dry.samples[0] == speech(rate, 20)));
}

BOOST_AUTO_TEST_CASE(the_tracks_of_an_interview_are_cleaned_apart) {
  const InRoom guest(0.7, 1, 12);
  const Signal host = speech(rate, 12, 12.3);
  MemoryTrack track({host, guest.heard}, rate);
  remove_reverb(track, {.amount = 0.7F}, [](double) {});
  BOOST_TEST((track.samples[0] == host));
  BOOST_TEST(guest.gain_db(track.samples[1], 0) > 2);
}

BOOST_AUTO_TEST_CASE(a_short_clip_and_a_noisy_room_are_not_declined) {
  const InRoom clip(0.6, 1, 3.5, 1);
  MemoryTrack track({clip.heard}, rate);
  BOOST_TEST(remove_reverb(track, {.amount = 0.7F}, [](double) {}).reverberant);
  BOOST_TEST(clip.gain_db(track.samples[0], 0) > 2);

  const InRoom room(0.6, 2, 6);
  const Signal hiss = noise(room.heard.size());
  const double hiss_gain = std::sqrt(energy(room.heard) / energy(hiss) / 10);
  MemoryTrack noisy({mixed(room.heard, hiss, hiss_gain)}, rate);
  const FoundRoom found = remove_reverb(noisy, {}, [](double) {});
  BOOST_TEST(found.reverberant);
  BOOST_TEST(found.noisy);
  BOOST_TEST(std::abs(found.noise_under_db.value_or(0) - 10) < 2);
}

BOOST_AUTO_TEST_CASE(a_room_in_a_part_of_a_recording_is_not_declined) {
  const InRoom room(0.7, 1, 4);
  MemoryTrack track({joined(speech(rate, 12, 8), room.heard)}, rate);
  BOOST_TEST(remove_reverb(track, {.amount = 0.7F}, [](double) {}).reverberant);
  BOOST_TEST(room.gain_db(joined({}, part(track.samples[0], size_t{12} * rate)), 1) > 1.5);
}

BOOST_AUTO_TEST_CASE(a_few_words_in_a_room_after_a_dry_part_are_not_declined) {
  const InRoom room(0.7, 1, 1.5, 1);
  MemoryTrack track({joined(speech(rate, 12, 8), room.heard)}, rate);
  remove_reverb(track, {.amount = 0.7F}, [](double) {});
  BOOST_TEST(room.gain_db(joined({}, part(track.samples[0], size_t{12} * rate)), 0) > 0.5);
}

BOOST_AUTO_TEST_CASE(neither_a_slam_nor_a_fade_out_hides_the_noise) {
  const Signal voice = joined(speech(rate, 4), Signal(size_t{4} * rate));
  const Signal hiss = noise(voice.size());
  const Signal noisy = mixed(voice, hiss, std::sqrt(energy(voice) / energy(hiss) / 10));
  Signal marred = noisy;
  const Signal slam = decaying_noise(0.25, 0.25, rate, 2);
  for (size_t i = 0; i < slam.size(); ++i) marred[size_t{6} * rate + i] += slam[i];
  for (int i = 0; i < rate; ++i) marred[marred.size() - 1 - i] *= std::pow(static_cast<float>(i) / rate, 4.0F);

  MemoryTrack track({marred}, rate);
  const FoundRoom found = remove_reverb(track, {.noise = 1}, [](double) {});
  BOOST_TEST(std::abs(found.noise_under_db.value_or(0) - 10) < 5);
  const size_t from = 43 * rate / 10;
  BOOST_TEST(db(energy(part(track.samples[0], from, from + rate / 3)) / energy(part(noisy, from, from + rate / 3))) <
             -30);
}

BOOST_AUTO_TEST_CASE(music_is_not_taken_for_a_room) {
  const Signal notes = tune_in_a_hall();
  MemoryTrack track({notes}, rate);
  const FoundRoom found = remove_reverb(track, {.amount = 0.7F}, [](double) {});
  BOOST_TEST(found.music);
  BOOST_TEST(!found.reverberant);
  BOOST_TEST((track.samples[0] == notes));
}

BOOST_AUTO_TEST_CASE(talk_after_music_or_another_room_is_cleaned_as_well_as_alone) {
  const InRoom guest(0.5, 2, 6, 8);
  const auto gain_after = [&](const Signal& before) {
    MemoryTrack track({joined(before, guest.heard)}, rate);
    remove_reverb(track, {.amount = 0.7F}, [](double) {});
    return guest.gain_db(joined({}, part(track.samples[0], before.size())), 0.5);
  };
  const double alone = gain_after({});
  BOOST_TEST(gain_after(scaled(tune_in_a_hall(), 0.1)) > alone - 0.5);
  BOOST_TEST(gain_after(InRoom(0.7, 1, 8).heard) > alone - 0.5);
}

BOOST_AUTO_TEST_CASE(stretches_join_smoothly_and_any_number_of_threads_gives_the_same_samples) {
  // 42 s make two stretches, which overlap from 21 s to 22 s. Hiss alone is turned down evenly, so a seam would show.
  constexpr int low_rate = 8000;
  const Signal hiss = noise(size_t{42} * low_rate, 1, 0.02F);
  MemoryTrack alone({hiss}, low_rate);
  MemoryTrack shared({hiss}, low_rate);
  double done = 0;
  remove_reverb(alone, {.noise = 0.5F, .threads = 1}, [](double) {});
  remove_reverb(shared, {.noise = 0.5F, .threads = 2}, [&](double share) { done = share; });
  BOOST_TEST((alone.samples == shared.samples));
  BOOST_TEST(done == 1, boost::test_tools::tolerance(1e-6));
  for (size_t at = size_t{20} * low_rate; at < size_t{23} * low_rate; at += low_rate / 10) {
    const size_t end = at + low_rate / 10;
    BOOST_TEST(sdr(part(scaled(hiss, 0.25), at, end), part(alone.samples[0], at, end)) > 15);
  }
}

BOOST_AUTO_TEST_CASE(a_track_of_a_few_samples_or_none_gets_no_louder) {
  for (const size_t frames : {0, 1, 100, 513}) {
    MemoryTrack track({noise(frames)}, rate);
    remove_reverb(track, {.amount = 0.7F, .noise = 1}, [](double) {});
    BOOST_TEST(energy(track.samples[0]) <= 1.1 * energy(noise(frames)));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
