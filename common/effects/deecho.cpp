#include "common/effects/deecho.hpp"

#include <thread>

#include "common/echo/echo_text.hpp"

namespace echoform {

DeEcho::DeEcho(double rate, int channels)
    : rate_(rate),
      channels_(channels),
      tracker_(slicer_, rate, channels),
      manual_(rate, channels),
      tracked_share_(rate),
      manual_share_(rate) {}

void DeEcho::reset() noexcept {
  tracker_.reset();
  manual_.reset();
}

void DeEcho::configure(const Settings& settings, Change change) noexcept {
  settings_ = settings;
  manual_.configure(
      {.delay_ms = settings.delay_ms, .feedback = -std::clamp(settings.strength, -max_loop_gain, max_loop_gain)},
      change);
  manual_share_.set(settings.mode == Mode::manual ? settings.amount : 0, change);
  tracked_share_.set(settings.mode == Mode::manual ? 0 : settings.amount, change);
  if (settings.mode == Mode::automatic) {
    tracker_.learn();
  } else {
    tracker_.hold();
  }
}

void DeEcho::process(const Block& block) noexcept {
  tracker_.process(block);
  manual_.process({block.in, {manual_out_[0].data(), manual_out_[1].data()}, block.frames});
  for (int channel = 0; channel < channels_ && !tracked_share_.rests_at(1); ++channel) {
    const auto mix = [in = block.in[channel], manual = manual_out_[channel].data(), out = block.out[channel]](
                         int i, float tracked, float by_hand) {
      out[i] = in[i] + tracked * (out[i] - in[i]) + by_hand * (manual[i] - in[i]);
    };
    for_each_frame(block.frames, mix, tracked_share_, manual_share_);
  }
  advance_all(block.frames, tracked_share_, manual_share_);
  share_models();
}

double DeEcho::longest_gap_s() const noexcept {
  return settings_.mode == Mode::manual ? manual_.longest_gap_s() : tracker_.longest_delay() / rate_;
}

DeEcho::Finding DeEcho::finding() const noexcept {
  if (settings_.mode == Mode::manual) return {settings_.delay_ms, settings_.strength, 1};
  const Echo* echo = tracker_.strongest();
  return echo != nullptr ? Finding{1000 * echo->delay / rate_, echo->gain, tracker_.confidence()} : Finding{};
}

void DeEcho::share_models() noexcept {
  if (shared_revision_ == tracker_.revision() || shared_in_use_.test_and_set(std::memory_order_acquire)) return;
  shared_ = tracker_.remembered();
  shared_revision_ = tracker_.revision();
  shared_in_use_.clear(std::memory_order_release);
}

std::string DeEcho::save() {
  while (shared_in_use_.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
  const EchoModels models = shared_;
  shared_in_use_.clear(std::memory_order_release);
  return echoes_to_text(models, rate_);
}

bool DeEcho::restore(const std::string& text) {
  const auto models = echoes_from_text(text, rate_);
  if (!models) return false;
  tracker_.remember(*models);
  share_models();
  return true;
}

}  // namespace echoform
