#include "jack-host/audio/rack.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "chain/text/usage_error.hpp"

namespace echoform::live {
namespace {

/// A tail may be endless, as with freeze. It rings freely for this long, and then fades for as long again.
constexpr std::chrono::duration<double> free_ringing{10};
/// Removed effects cost as much time as running ones.
constexpr size_t most_tails = 8;

/// What a remover still holds is the negative of an echo, which nobody wants to hear.
bool is_remover(const host::Stage& stage) {
  const std::string& uri = stage.spec().info.uri;
  return uri.starts_with("urn:echoform:deecho") || uri.starts_with("urn:echoform:dereverb") ||
         uri.starts_with("urn:echoform:cancel") || uri.starts_with("urn:echoform:dehowl");
}

}  // namespace

Rack::Rack(host::Library& library, host::Format format, Processor& processor, PositionSource position,
           const std::vector<host::EffectWords>& effects)
    : library_(library), format_(format), processor_(processor), position_(std::move(position)) {
  const host::Stage::Options starting{.live = true, .position = position_()};
  running_ = std::make_unique<host::Chain>(library, effects, format, starting);
  stages_ = running_->stages;
  processor.chain = running_.get();
  processor.latency = running_->latency();
}

host::Stage::Options Rack::entering() const { return {.live = true, .audible = false, .position = position_()}; }

Rack::Stages Rack::make(const std::vector<host::EffectWords>& effects) const {
  return host::Chain(library_, effects, format_, entering()).stages;
}

std::shared_ptr<host::Stage> Rack::make(const host::EffectSpec& spec) const {
  return std::make_shared<host::Stage>(spec, format_, entering());
}

/// It gives up after a while, since a server that has died runs no more cycles.
template <class Condition>
bool Rack::wait_until(Condition condition) const {
  for (int tries = 0; tries < 1500 && !condition(); ++tries) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  return condition();
}

void Rack::publish(Stages stages) {
  retired_.push_back(std::exchange(running_, std::make_unique<host::Chain>()));
  running_->stages = std::move(stages);
  processor_.chain = running_.get();
  if (wait_until([this, seen = processor_.cycles.load()] { return processor_.cycles >= seen + 2; })) retired_.clear();
}

/// Ahead of any tail that rings at that place, so that the tail does not go through the new effects.
void Rack::insert(size_t place, const Stages& fresh) {
  if (fresh.empty()) return;
  Stages next = running_->stages;
  for (const auto& stage : fresh) std::erase(next, stage);
  const auto at = place == 0 ? next.begin() : std::find(next.begin(), next.end(), stages_[place - 1]) + 1;
  next.insert(at, fresh.begin(), fresh.end());
  stages_.insert(stages_.begin() + static_cast<std::ptrdiff_t>(place), fresh.begin(), fresh.end());
  publish(next);
  for (const auto& stage : fresh) stage->set_audible(true);
}

void Rack::dismiss(const std::shared_ptr<host::Stage>& stage) {
  const bool ringing = !is_remover(*stage);
  if (ringing) {
    stage->ring_out();
  } else {
    stage->set_audible(false);
  }
  leaving_.push_back({stage, Clock::now(), ringing});
}

void Rack::replace(size_t place, size_t count, const Stages& fresh) {
  if (stages_.size() - count + fresh.size() > host::max_chain_effects)
    throw host::UsageError(fmt::format("a chain holds at most {} effects; remove some", host::max_chain_effects));
  insert(place, fresh);
  const auto first = stages_.begin() + static_cast<std::ptrdiff_t>(place + fresh.size());
  const auto last = first + static_cast<std::ptrdiff_t>(count);
  for (auto stage = first; stage != last; ++stage) dismiss(*stage);
  stages_.erase(first, last);
  sweep();
}

void Rack::move(size_t from, size_t to) {
  if (from == to) return;
  const auto stage = stages_[from];
  stage->set_audible(false);
  wait_until([&] { return stage->inaudible(); });
  std::erase(stages_, stage);
  insert(to, {stage});
}

void Rack::end_tails() {
  for (Leaving& leaving : leaving_) {
    leaving.stage->set_audible(false);
    leaving.ringing = false;
  }
}

void Rack::change_rate(double rate) {
  format_.rate = rate;
  Stages fresh;
  for (const auto& stage : stages_) fresh.push_back(make(stage->snapshot().at_rate(rate)));
  replace(0, stages_.size(), fresh);
  end_tails();
}

void Rack::sweep() {
  Stages next = running_->stages;
  for (size_t i = 0; i < leaving_.size(); ++i) {
    Leaving& leaving = leaving_[i];
    const bool crowded_out = leaving_.size() - i > most_tails;
    if (crowded_out || (leaving.ringing && Clock::now() - leaving.since > free_ringing)) {
      leaving.stage->set_audible(false, crowded_out ? host::Fade::usual_s : free_ringing.count());
      leaving.ringing = false;
    }
  }
  const auto take_out = [&](const Leaving& leaving) {
    return leaving.stage->inaudible() && std::erase(next, leaving.stage) > 0;
  };
  if (std::erase_if(leaving_, take_out) > 0) publish(next);
}

}  // namespace echoform::live
