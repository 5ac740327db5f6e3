#include "common/removers/deecho/deecho.hpp"

#include <algorithm>
#include <memory>
#include <thread>

namespace echoform {

DeEcho::DeEcho(double rate, int channels)
    : rate_(rate),
      channels_(channels),
      remover_(rate, channels),
      manual_(rate, channels),
      tracked_share_(rate),
      manual_share_(rate) {}

void DeEcho::reset() noexcept {
  remover_.reset();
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
    remover_.learn();
  } else {
    remover_.hold();
  }
}

void DeEcho::process(const Block& block) noexcept {
  remover_.process(block);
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
  return settings_.mode == Mode::manual ? manual_.longest_gap_s() : remover_.longest_delay_s();
}

DeEcho::Finding DeEcho::finding() const noexcept {
  if (settings_.mode == Mode::manual) {
    Finding by_hand{.status = Status::manual, .confidence = 1};
    by_hand.echoes.add({.delay_s = settings_.delay_ms / 1000.0, .strength = settings_.strength});
    return by_hand;
  }
  Finding found{.status = Status::holding, .echoes = remover_.echoes(), .confidence = remover_.confidence()};
  if (settings_.mode == Mode::automatic) found.status = found.echoes.empty() ? Status::listening : Status::found;
  return found;
}

void DeEcho::share_models() noexcept {
  if (shared_revision_ == remover_.revision() || shared_in_use_.test_and_set(std::memory_order_acquire)) return;
  shared_ = remover_.memory();
  shared_revision_ = remover_.revision();
  shared_in_use_.clear(std::memory_order_release);
}

std::string DeEcho::save() {
  const auto memory = std::make_unique<EchoMemory>();
  while (shared_in_use_.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
  *memory = shared_;
  const bool as_restored = shared_revision_ == restored_revision_ && !restored_text_.empty();
  shared_in_use_.clear(std::memory_order_release);
  return as_restored ? restored_text_ : echoes_to_text(*memory, rate_, channels_);
}

bool DeEcho::restore(const std::string& text) {
  const auto memory = echoes_from_text(text, rate_);
  if (!memory) return false;
  remover_.remember(*memory);
  restored_text_ = text;
  restored_revision_ = remover_.revision();
  share_models();
  return true;
}

}  // namespace echoform
