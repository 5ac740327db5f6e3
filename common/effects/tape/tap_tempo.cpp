#include "common/effects/tape/tap_tempo.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <system_error>

namespace echoform::tape {
namespace {

constexpr float slowest_bpm = 20;
constexpr float fastest_bpm = 400;
/// A beat that differs from those before by more than this share begins a new tempo.
constexpr double steady_share = 0.25;
/// The text goes on with the tapped tempo, and the tempo and delay that it stands in for.
constexpr std::string_view tapped_heading = "tapped 1";

}  // namespace

void TapTempo::reset() noexcept {
  dialled_.reset();
  taps_.clear();
}

void TapTempo::keep(float bpm, const Dialled& dialled) noexcept {
  bpm_ = bpm;
  replaced_bpm_ = dialled.bpm;
  replaced_delay_ms_ = dialled.delay_ms;
}

void TapTempo::tap(int64_t frame) noexcept {
  const double frames_per_minute = 60 * rate_;
  const auto mean_beat = [this] {
    return static_cast<double>(taps_[taps_.size() - 1] - taps_[0]) / (taps_.size() - 1);
  };
  if (!taps_.empty()) {
    const auto beat = static_cast<double>(frame - taps_[taps_.size() - 1]);
    if (beat < frames_per_minute / fastest_bpm) return;  // A switch that bounced.
    if (beat > frames_per_minute / slowest_bpm) taps_.clear();
    if (taps_.size() > 1 && std::abs(beat / mean_beat() - 1) > steady_share) {
      while (taps_.size() > 1) taps_.remove(0);
    }
  }
  if (taps_.full()) taps_.remove(0);
  taps_.add(frame);
  if (taps_.size() > 1) keep(static_cast<float>(frames_per_minute / mean_beat()), dialled_.value_or(Dialled()));
}

void TapTempo::update(const Dialled& dialled, bool pressed, int64_t frame) noexcept {
  const bool running = dialled_.has_value();
  // A host that loads a preset sets the controls after the state, to the values that the state names.
  if (running && dialled != dialled_ && dialled != replaced()) bpm_ = 0;
  dialled_ = dialled;
  if (running && pressed && !pressed_) tap(frame);
  pressed_ = pressed;
}

std::optional<float> TapTempo::bpm() const noexcept {
  const float bpm = bpm_;
  return bpm > 0 && dialled_ == replaced() ? std::optional(bpm) : std::nullopt;
}

std::string TapTempo::save() const {
  const std::array<float, 3> numbers{bpm_, replaced_bpm_, replaced_delay_ms_};
  if (numbers[0] == 0) return "";
  std::string text(tapped_heading);
  for (const float number : numbers) {
    std::array<char, 32> digits{};
    text += ' ';
    text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr);
  }
  return text;
}

bool TapTempo::restore(std::string_view text) {
  std::array<float, 3> numbers{};
  if (!text.empty()) {
    if (!text.starts_with(tapped_heading)) return false;
    const char* next = text.data() + tapped_heading.size();
    const char* end = text.data() + text.size();
    for (float& number : numbers) {
      if (next == end || *next != ' ') return false;
      const auto [rest, error] = std::from_chars(next + 1, end, number);
      if (error != std::errc()) return false;
      next = rest;
    }
    const bool possible = numbers[0] >= slowest_bpm && numbers[0] <= fastest_bpm;
    if (next != end || !possible) return false;
  }
  keep(numbers[0], {numbers[1], numbers[2]});
  return true;
}

}  // namespace echoform::tape
