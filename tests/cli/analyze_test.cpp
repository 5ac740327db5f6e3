#include <fmt/format.h>
#include <unistd.h>
#include <boost/test/unit_test.hpp>
#include <complex>
#include <nlohmann/json.hpp>

#include "tests/support/echoes.hpp"
#include "tests/support/process.hpp"

namespace echoform::test {
BOOST_FIXTURE_TEST_SUITE(analyze, InScratchFolder)

namespace tt = boost::test_tools;

nlohmann::json json_of(const std::string& command) { return nlohmann::json::parse(succeed(command + " --json")); }

void write_troubled_take(const std::string& name) {
  write_audio(
      name, {{with_echoes(convolved(speech(16000, 12), decaying_noise(0.7, 0.7, 16000, 0.05F)), 16000, {{0.25, 0.5}})},
             16000});
}

BOOST_AUTO_TEST_CASE(the_command_that_it_offers_mends_the_recording) {
  write_troubled_take("it's a take.wav");
  const auto before = json_of("echoform analyze \"it's a take.wav\"");
  BOOST_TEST(before["echoes"].at(0)["delay_ms"].get<double>() == 250, tt::tolerance(1e-4));
  BOOST_TEST(before["echoes"][0]["strength"].get<double>() == 0.5, tt::tolerance(0.02));
  BOOST_TEST(before["echoes"][0]["wall_m"].get<double>() == 343 * 0.25 / 2, tt::tolerance(1e-4));
  BOOST_TEST(before["rt60_s"].get<double>() == 0.7, tt::tolerance(0.25));

  const std::string told = succeed(before["mend"].get<std::string>());
  BOOST_TEST(
      (contains(told, "delay 250.00 ms") && contains(told, "extra path 85.") && contains(told, "Removed reverb")),
      told);
  const auto after = json_of("echoform analyze \"it's a take.wav\" *-clean.wav")["other"];
  BOOST_TEST(after["echoes"].empty());
  BOOST_TEST(after["rt60_s"].get<double>() < 0.7 * before["rt60_s"].get<double>());
}

BOOST_AUTO_TEST_CASE(clean_does_only_what_it_is_told) {
  write_troubled_take("in.wav");
  BOOST_TEST(!contains(succeed("echoform clean in.wav out.wav --only echo"), "RT60"));
  BOOST_TEST(contains(json_of("echoform analyze out.wav")["mend"].get<std::string>(), "--only reverb"));
  succeed("echoform clean in.wav out.wav --only reverb --amount 0 --html page.html");
  BOOST_TEST((read_audio("out.wav").channels == read_audio("in.wav").channels));
  BOOST_TEST(contains(succeed("echoform clean in.wav out.wav --only echo --method textbook"), "delay 250.00 ms"));
  BOOST_TEST(fails_with("echoform clean in.wav out.wav --amount 2", 2, "--amount"));
}

BOOST_AUTO_TEST_CASE(noise_is_reported_and_removed_only_when_asked) {
  const Signal voice = joined(speech(16000, 3), Signal(16000));
  const Signal hiss = noise(voice.size());
  const Signal noisy = mixed(voice, hiss, std::sqrt(energy(voice) / energy(hiss) / 10));
  write_audio("in.wav", {{noisy}, 16000});
  const auto found = json_of("echoform analyze in.wav");
  BOOST_TEST(std::abs(found["noise_under_db"].get<double>() - 10) < 2);
  BOOST_TEST(contains(found["mend"].get<std::string>(), "--noise"));

  const auto pause_change_db = [&] {
    return db(energy(part(read_audio("out.wav").channels[0], 56000)) / energy(part(noisy, 56000)));
  };
  BOOST_TEST(contains(succeed("echoform clean in.wav out.wav --only reverb"), "--noise removes it"));
  BOOST_TEST(std::abs(pause_change_db()) < 1);
  BOOST_TEST(contains(succeed("echoform clean --noise in.wav out.wav --only reverb"), "Removed noise"));
  BOOST_TEST(pause_change_db() < -35);
  succeed("echoform clean in.wav out.wav --only echo --noise=0.5");
  BOOST_TEST(std::abs(pause_change_db() - db(0.25 * 0.25)) < 1);
  BOOST_TEST(fails_with("echoform clean in.wav out.wav --noise=2", 2, "--noise"));
  BOOST_TEST(fails_with("echoform clean in.wav out.wav --noise 0.5", 2, "--noise=0.5"));
}

BOOST_AUTO_TEST_CASE(a_dry_recording_needs_nothing_and_silence_has_no_figures) {
  // The reading has a hiss of its own, about 25 dB down.
  write_audio("reading.wav", {{speech(16000, 10)}, 16000});
  BOOST_TEST(contains(succeed("echoform clean reading.wav dry.wav --noise"), "No reverb to remove"));
  BOOST_TEST(contains(succeed("echoform analyze dry.wav"), "Nothing needs mending"));
  write_audio("\xFF silent.wav", {{Signal(16000)}, 16000});
  for (const char* option : {"", "--impulse"}) {
    const auto silent = json_of(fmt::format("echoform analyze *silent.wav --html page.html {}", option));
    BOOST_TEST((silent.at("rt60_s").is_null() && silent.at("echoes").is_array()));
  }
  BOOST_TEST(fails_with("echoform analyze dry.wav --html other.wav", 2, "end it in .html"));
}

BOOST_AUTO_TEST_CASE(a_response_shows_a_combs_teeth_and_a_reverbs_decay) {
  const auto comb = json_of("echoform response comb delay=1 feedforward=0.5 feedback=0");
  for (const auto& point : comb["response"]) {
    const auto expected = 1.0 + 0.5 * std::polar(1.0, -2 * M_PI * point["hz"].get<double>() / 1000);
    BOOST_TEST(std::abs(point["magnitude_db"].get<double>() - db(std::norm(expected))) < 0.02);
    BOOST_TEST(std::abs(point["phase_deg"].get<double>() - std::arg(expected) * 180 / M_PI) < 0.2);
  }
  BOOST_TEST(comb["response"].size() > 200U);
  BOOST_TEST(json_of("echoform response reverb decay=2 damping=0 dry=off")["rt60_s"].get<double>() == 2,
             tt::tolerance(0.02));
  BOOST_TEST(json_of("echoform response comb delay=300 feedforward=-0.4 feedback=0")["echoes"]
                 .at(0)["strength"]
                 .get<double>() == -0.4);
}

BOOST_AUTO_TEST_CASE(a_noisy_impulse_says_that_its_range_is_too_small) {
  write_audio("clap.wav", {{mixed(decaying_noise(0.5, 1, 48000, 0.5F), noise(48000, 7, 0.03F))}});
  BOOST_TEST(contains(succeed("echoform analyze clap.wav --impulse"), "too small"));
}

BOOST_AUTO_TEST_CASE(a_browser_draws_the_page, *boost::unit_test::label("other_programs")) {
  const std::string name = "<img src=x onerror=alert(1)>&amp;\".wav";
  write_troubled_take(name);
  succeed("echoform clean ./*.wav out.flac --html page.html");
  std::string page = read_text("page.html");
  BOOST_TEST(page.size() < 5000000U);
  // The page forbids scripts, so the probe goes into a copy without that rule.
  page.replace(page.find("Content-Security-Policy"), 7, "Former");
  write_text("probe.html", page + R"(<script>onload = () => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const box = (element) => element.getBoundingClientRect();
    const mark = all(".mark")[0], line = mark.parentNode.querySelector("polygon");
    const spike = [...line.points].filter((point) => point.x > 100).reduce((a, b) => (b.y < a.y ? b : a));
    const shades = (image) => {
      const canvas = Object.assign(document.createElement("canvas"), {width: 720, height: 240}).getContext("2d");
      canvas.drawImage(image, 0, 0);
      return new Set(new Uint32Array(canvas.getImageData(0, 0, 720, 240).data.buffer)).size;
    };
    document.body.textContent = "RESULT" + JSON.stringify({
      name: encodeURIComponent(all("h3")[0].textContent),
      lines: all("polygon").filter((shape) => box(shape).width > 200 && box(shape).height > 30).length,
      pictures: all("img").filter((image) => shades(image) > 100).length,
      players: all("audio").filter((audio) => audio.duration === 8).length,
      miss: Math.abs(box(line.parentNode).left + (spike.x / 800) * box(line.parentNode).width - box(mark).left),
      overflows: document.documentElement.scrollWidth > innerWidth,
      side_by_side: box(all(".card")[0]).top === box(all(".card")[1]).top,
    }) + "END";
  }</script>)");
  for (const int width : {1280, 500}) {
    const std::string dom =
        succeed(fmt::format("chromium --headless {} --disable-gpu --disable-quic --no-first-run "
                            "--disable-background-networking --disable-component-update --disable-sync "
                            "--user-data-dir=profile --window-size={},900 --dump-dom \"file://$PWD/probe.html\"",
                            geteuid() == 0 ? "--no-sandbox" : "", width));
    const auto seen =
        nlohmann::json::parse(dom.substr(dom.rfind("RESULT") + 6, dom.rfind("END") - dom.rfind("RESULT") - 6));
    BOOST_TEST(seen["name"] == "Before%3A%20.%2F%3Cimg%20src%3Dx%20onerror%3Dalert(1)%3E%26amp%3B%22.wav");
    BOOST_TEST((seen["lines"] == 6 && seen["pictures"] == 2 && seen["players"] == 2 && seen["miss"] < 3 &&
                seen["overflows"] == false),
               seen.dump());
    BOOST_TEST(seen["side_by_side"] == (width > 1000));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
