#include "tests/bench/cancellers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "common/spectral/stft.hpp"
#include "tests/bench/canceller_subjects.hpp"
#include "tests/bench/timing.hpp"
#include "tests/support/loudspeakers.hpp"

namespace echoform::bench {
namespace {

constexpr int call_block = 64;
constexpr double call_s = 12;
/// The near voice joins at this time, as loud as the echo.
constexpr double double_talk_s = 8;

test::Signal played_through(Subject& subject, const test::Signal& input) {
  test::Signal output;
  for (size_t at = 0; at < input.size(); at += call_block) {
    subject.write_input(test::View(input).subspan(at, call_block));
    subject.run(call_block);
    output = test::joined(std::move(output), subject.output(call_block));
  }
  return output;
}

test::Signal short_time_magnitudes(test::View signal) {
  const Framing framing(rate, 0.032, 2);
  FrameTransform transform(framing);
  Buffer real(framing.bins()), imaginary(framing.bins());
  test::Signal magnitudes;
  for (size_t at = 0; at + framing.size <= signal.size(); at += framing.hop()) {
    transform.analyse(&signal[at], real.data(), imaginary.data());
    for (int bin = framing.bin_at(200); bin < framing.bins(); ++bin)
      magnitudes.push_back(std::sqrt(power({real[bin], imaginary[bin]})));
  }
  return magnitudes;
}

/// The signal-to-distortion ratio of the short-time magnitudes, at the best latency up to 40 ms. Phases are left out,
/// since WebRTC's filter bank turns them, and so is all under 200 Hz, which Speex cuts on purpose.
double near_voice_db(const test::Signal& voice, const test::Signal& output) {
  const test::Signal wanted = short_time_magnitudes(test::seconds_of(voice, rate, double_talk_s, call_s - 0.1));
  double best = std::numeric_limits<double>::lowest();
  for (int ms = 0; ms <= 40; ++ms) {
    const test::View heard = test::seconds_of(output, rate, double_talk_s + ms / 1000.0, call_s);
    best = std::max(best, test::sdr(wanted, short_time_magnitudes(heard)));
  }
  return best;
}

void canceller_quality(const test::Signal& far, const test::Signal& near, const test::Signal& hiss) {
  fmt::print(
      "| dB | `cancel`: echo loss | Speex | WebRTC | `cancel`: near voice | Speex | WebRTC "
      "|\n|---|---|---|---|---|---|---|\n");
  const std::array<std::pair<const char*, test::Loudspeaker>, 4> scenes{
      {{"a living room", {}},
       {"a room of 0.9 s", {.rt60_s = 0.9}},
       {"clocks 100 ppm apart", {.ppm = 100}},
       {"an overdriven loudspeaker", {.drive = 2.5}}}};
  for (const auto& [name, loudspeaker] : scenes) {
    const test::Signal microphone = test::mixed(test::mixed(test::echo_of(far, rate, loudspeaker), near), hiss);
    std::string losses, voices;
    for (const SubjectPtr& subject : {our_canceller(far, far), speex_canceller(far), webrtc_canceller(far)}) {
      const test::Signal output = played_through(*subject, microphone);
      losses += fmt::format(" {:.0f} |", test::loss_db(microphone, output, rate, 4, double_talk_s - 0.1));
      voices += fmt::format(" {:.0f} |", near_voice_db(near, output));
    }
    fmt::print("| {} |{}{}\n", name, losses, voices);
  }
}

void canceller_cost(const test::Signal& far, const test::Signal& microphone) {
  fmt::print(
      "| 64-frame blocks | ns a frame | over LSP's | 99.9th-percentile block, us | over LSP's "
      "|\n|---|---|---|---|---|\n");
  const std::array subjects{lsp_convolver(test::decaying_noise(6, 3, rate, 0.01F)), our_canceller(far, far),
                            our_canceller(far, test::mixed(far, test::noise(far.size(), 2, 0.001F))),
                            speex_canceller(far), webrtc_canceller(far)};
  std::vector<Subject*> timed(subjects.size());
  std::ranges::transform(subjects, timed.begin(), &SubjectPtr::get);
  const auto costs = time_blocks(timed, microphone, call_block);
  size_t k = 0;
  for (const char* name : {"LSP `impulse_responses_mono`, 3 s", "`cancel`, mono reference",
                           "`cancel`, stereo reference", "Speex", "WebRTC"}) {
    const Cost cost = costs[k++];
    fmt::print("| {} | {:.0f} | {:.2f} | {:.1f} | {:.2f} |\n", name, cost.mean_ns_per_frame,
               cost.mean_ns_per_frame / costs[0].mean_ns_per_frame, cost.block_999_us,
               cost.block_999_us / costs[0].block_999_us);
  }
}

}  // namespace

void cancellers() {
  const test::Signal far = test::speech(rate, call_s);
  const test::Signal near =
      test::starting_at(test::scaled(test::speech(rate, call_s, call_s), 0.5), rate, double_talk_s);
  const test::Signal hiss = test::noise(far.size(), 1, 1e-4F);
  canceller_quality(far, near, hiss);
  fmt::print("\n");
  canceller_cost(far, test::mixed(test::mixed(test::echo_of(far, rate), near), hiss));
}

}  // namespace echoform::bench
