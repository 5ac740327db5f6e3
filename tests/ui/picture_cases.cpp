#include <fmt/format.h>
#include <lv2/patch/patch.h>
#include <sndfile.h>
#include <unistd.h>

#include <complex>
#include <filesystem>
#include <memory>
#include <numbers>

#include "plugins/ports/catalog.hpp"
#include "tests/ui/checks.hpp"
#include "tests/ui/user.hpp"
#include "ui/drawing/canvas.hpp"
#include "ui/pictures/delay_network.hpp"

namespace echoform::test {
namespace {

constexpr double network_rate = 8000;

/// Holds the picture's model to what the effect itself makes of a click on both sides.
template <class Effect>
void expect_same_as_sound(const typename Effect::Settings& settings, const ui::DelayNetwork& network, int side) {
  constexpr int frames = 16 * max_frames;
  const auto effect = std::make_unique<Effect>(network_rate, 2);
  effect->configure(settings, Change::jump);
  std::vector<float> heard;
  for (Scratch click{{1}}; heard.size() < frames; click[0] = 0) {
    std::array<Scratch, 2> out{};
    effect->process({.in = {click.data(), click.data()}, .out = {out[0].data(), out[1].data()}, .frames = max_frames});
    heard.insert(heard.end(), out[side].begin(), out[side].end());
  }
  for (const double hz : {37.0, 440.0, 2345.0}) {
    std::complex<double> sum = 0;
    for (int i = 0; i < frames; ++i)
      sum += 1.0 * heard[i] * std::polar(1.0, -2 * std::numbers::pi * hz * i / network_rate);
    EXPECT(near(network.gain_at(hz), std::abs(sum), 1e-3));
  }
  if (network.high_cut_hz > 0) return;
  std::vector<double> drawn(frames);
  drawn[0] = network.direct;
  for (const auto& repeat : network.repeats(500)) drawn[to_frames(repeat.ms, network_rate)] += repeat.gain;
  for (int i = 0; i < frames; ++i) EXPECT(near(drawn[i], heard[i], 1e-3));
}

void the_repeats_and_responses_drawn_are_those_heard(Desktop& /*desktop*/) {
  const Comb::Settings comb{7.3F, 0.5F, -0.7F, Comb::Norm::loudness, false};
  expect_same_as_sound<Comb>(comb, ui::network_of(comb, network_rate), 0);
  const MultiDelay::Settings delays{0.8F, {{{11, 0.5F, 0.4F}, {7, -0.6F, 0.3F}}}};
  expect_same_as_sound<MultiDelay>(delays, ui::network_of(delays, network_rate), 0);
  const MultiTap::Settings taps{1, {{{5, 0.5F, 0.3F, -0.5F}, {13, -0.4F, -0.4F, 1}}}};
  EchoDelay::Settings echo{.times = {{{20, 0}, {31, 0}}}, .bpm = 120, .feedback = 0.5F, .dry = 1, .wet = 0.6F};
  for (const int side : {0, 1}) {
    expect_same_as_sound<MultiTap>(taps, ui::network_of(taps, network_rate, side), side);
    for (const int variant : {0, 1, 2, 3}) {
      echo.ping_pong = variant % 2 == 1;
      echo.low_cut_hz = variant >= 2 ? 200 : 0;
      echo.high_cut_hz = variant >= 2 ? 1500 : 0;
      expect_same_as_sound<EchoDelay>(echo, ui::network_of(echo, network_rate, side), side);
    }
  }
  const auto dense = ui::network_of(Comb::Settings{900, 0, 0.9F}, 48000).gains_between(1000, 1030);
  EXPECT(near(dense.most, 1 / (1 - 0.9), 1e-3) && near(dense.least, 1 / (1 + 0.9), 1e-3));
}

/// The middle of the leftmost ring of the accent's colour.
ui::Point find_handle(User& user) {
  const ui::Box& area = user.layout.picture;
  // Under the pointer it would be white.
  user.desktop.point_at(user.window, {5, 5});
  const Pixels pixels = user.look(area);
  const auto green = static_cast<uint32_t>(std::lround(255 * ui::theme::accent_of(user.effect).green));
  const auto lit = [&](int x, int y) { return (pixels.colours[y * pixels.width + x] >> 8U & 0xFFU) == green; };
  for (int x = 9; x < pixels.width - 9; ++x) {
    for (int y = 40; y < pixels.height - 9; ++y) {
      const bool ring = lit(x - 4, y) && lit(x + 4, y) && lit(x, y - 4) && lit(x, y + 4);
      if (ring && !lit(x, y)) return {area.x + x, area.y + y};
    }
  }
  throw std::runtime_error("no handle is drawn");
}

void a_dragged_repeat_sets_its_time_and_level_and_stays_under_the_pointer(Desktop& desktop) {
  User user(desktop, ports::deecho);
  user.send(user.port("mode"), 2);
  const ui::Point from = find_handle(user);
  user.drag(from, {-100, 20});
  EXPECT(user.last("delay") < 200 && user.last("strength") < 0.4 && user.touches.size() == 4);
  const ui::Point to = find_handle(user);
  EXPECT(near(to.x, from.x - 100, 2) && near(to.y, from.y + 20, 2));

  User echo(desktop, ports::echo);
  echo.drag(find_handle(echo), {20, -10});
  EXPECT(echo.last("delay") > 350 && echo.last("wet") > -9);
  echo.send(echo.port("sync"), 6);
  echo.drag(find_handle(echo), {-30, 0});
  EXPECT(echo.last("sync") > 6);

  // This level lies over the top of the picture.
  echo.send(echo.port("sync"), 0);
  echo.send(echo.port("wet"), 6);
  echo.writes.clear();
  echo.drag(find_handle(echo), {5, 0});
  EXPECT(echo.last("delay") > 350 && !(echo.last("wet") < 5.9));
}

void hold_switches_between_hold_and_auto(Desktop& desktop) {
  User user(desktop, ports::deecho);
  user.click(user.action());
  EXPECT(user.last("mode") == 1);
  user.click(user.action());
  EXPECT(user.last("mode") == 0);
}

void live_pictures_follow_the_outputs(Desktop& desktop) {
  for (const auto& [effect, symbol] : {std::pair{&ports::deecho, "found_delay"},
                                       {&ports::dereverb, "removed_3"},
                                       {&ports::dereverb, "rt60"},
                                       {&ports::dehowl, "loop"},
                                       {&ports::cancel, "reference_silent"}}) {
    User user(desktop, *effect);
    const Pixels before = user.look(user.layout.picture);
    user.send(user.port(symbol), effect == &ports::cancel ? 0 : 10);
    EXPECT(user.comes_to_differ(user.layout.picture, before));
  }
}

void the_convolver_asks_for_its_file_and_shows_what_became_of_it(Desktop& desktop) {
  const std::string path =
      std::filesystem::temp_directory_path() / fmt::format("echoform-{} \xFF\xC0\n%s<b>.wav", getpid());
  SF_INFO info{.samplerate = 44100, .channels = 1, .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
  const std::vector<float> samples(4410, 0.5F);
  SNDFILE* file = sf_open(path.c_str(), SFM_WRITE, &info);
  sf_write_float(file, samples.data(), static_cast<sf_count_t>(samples.size()));
  sf_close(file);

  User user(desktop, ports::convolver);
  const ui::Box& area = user.layout.picture;
  EXPECT(user.messages == OpenWindow::Log<LV2_URID>{{4, user.id(LV2_PATCH__Get)}});
  const Pixels empty = user.look(area);
  user.announce_file(path);
  const Pixels loaded = user.look(area);
  user.click(user.action());
  EXPECT(user.requests == std::vector{user.id("urn:echoform:convolver#ir")});
  user.announce_file(path, true);
  const Pixels refused = user.look(area);
  // A dialog that was cancelled is no refusal.
  user.click(user.action());
  user.announce_file(path);
  const Pixels chosen_again = user.look(area);
  std::filesystem::remove(path);
  user.announce_file(path);
  const Pixels missing = user.look(area);
  EXPECT(loaded != empty && refused != loaded && chosen_again == loaded && missing != loaded && missing != empty);

  // Text that cairo refused would end all drawing.
  user.announce_file(std::string(4000, '\xE2'));
  EXPECT(user.look(area) != missing);
  user.announce_file("");
  EXPECT(user.look(area) == empty);
}

void any_bytes_become_text(Desktop& /*desktop*/) {
  EXPECT(ui::printable("Kölner Dom €𝄞") == "Kölner Dom €𝄞");
  EXPECT(ui::printable("a\xFF\n") == "a\uFFFD\uFFFD");
  // Too long a form, a surrogate, a non-character, and one cut short.
  for (const char* bytes : {"\xE0\x80\xAF", "\xED\xA0\x80", "\xEF\xBF\xBF", "\xF0\x9F\x8E"})
    EXPECT(ui::printable(bytes) == "\uFFFD\uFFFD\uFFFD");
}

}  // namespace

std::vector<Case> picture_cases() {
  return {CASE(the_repeats_and_responses_drawn_are_those_heard),
          CASE(a_dragged_repeat_sets_its_time_and_level_and_stays_under_the_pointer),
          CASE(hold_switches_between_hold_and_auto),
          CASE(live_pictures_follow_the_outputs),
          CASE(the_convolver_asks_for_its_file_and_shows_what_became_of_it),
          CASE(any_bytes_become_text)};
}

}  // namespace echoform::test
