#include "jack-host/rack.hpp"

#include <fmt/core.h>

#include <chrono>
#include <utility>

#include "chain/text/usage_error.hpp"

namespace echoform::host {
namespace {

constexpr Stage::Options entering{.live = true, .audible = false};

}  // namespace

Rack::Rack(Library& library, Format format, Processor& processor, const std::vector<EffectWords>& effects)
    : library_(library),
      format_(format),
      processor_(processor),
      chain_(std::make_unique<Chain>(library, effects, format, Stage::Options{.live = true})) {
  processor.chain = chain_.get();
  processor.latency = chain_->latency();
}

Rack::Stages Rack::make(const std::vector<EffectWords>& effects) const {
  return Chain(library_, effects, format_, entering).stages;
}

std::shared_ptr<Stage> Rack::make(const EffectSpec& spec) const {
  return std::make_shared<Stage>(spec, format_, entering);
}

/// It gives up after a while, since a server that has died runs no more cycles.
template <class Condition>
bool Rack::wait_until(Condition condition) const {
  for (int tries = 0; tries < 1500 && !condition(); ++tries) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  return condition();
}

void Rack::publish(Stages stages) {
  retired_.push_back(std::exchange(chain_, std::make_unique<Chain>()));
  chain_->stages = std::move(stages);
  processor_.chain = chain_.get();
  if (wait_until([this, seen = processor_.cycles.load()] { return processor_.cycles >= seen + 2; })) retired_.clear();
}

void Rack::replace(size_t place, size_t count, const Stages& fresh) {
  Stages next = stages();
  if (next.size() - count + fresh.size() > max_chain_effects)
    throw UsageError(fmt::format("a chain holds at most {} effects; remove some", max_chain_effects));
  const auto at = [&](size_t index) { return next.begin() + static_cast<std::ptrdiff_t>(index); };
  const Stages leaving(at(place), at(place + count));
  next.insert(at(place + count), fresh.begin(), fresh.end());
  if (!fresh.empty()) publish(next);
  for (const auto& stage : fresh) stage->set_audible(true);
  for (const auto& stage : leaving) stage->set_audible(false);
  if (leaving.empty()) return;
  wait_until([&] {
    return std::all_of(leaving.begin(), leaving.end(), [](const auto& stage) { return stage->faded_out(); });
  });
  next.erase(at(place), at(place + count));
  publish(next);
}

void Rack::move(size_t from, size_t to) {
  if (from == to) return;
  Stages next = stages();
  const auto stage = next[from];
  stage->set_audible(false);
  wait_until([&] { return stage->faded_out(); });
  next.erase(next.begin() + static_cast<std::ptrdiff_t>(from));
  next.insert(next.begin() + static_cast<std::ptrdiff_t>(to), stage);
  publish(next);
  stage->set_audible(true);
}

}  // namespace echoform::host
