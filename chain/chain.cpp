#include "chain/chain.hpp"

#include "chain/advice.hpp"

namespace echoform::host {

Chain::Chain(Library& library, const std::vector<EffectWords>& effects, Format format, const Stage::Options& options) {
  // Every word is checked before anything slow is loaded.
  std::vector<EffectSpec> specs;
  specs.reserve(effects.size());
  for (const auto& effect : effects) {
    if (!library.has_effect(effect.name)) refuse_stray_word(effect, specs.empty() ? nullptr : &specs.back());
    specs.emplace_back(library, effect, format);
    for (auto& warning : idle_settings(effect, specs.back())) warnings.push_back(std::move(warning));
  }
  for (auto& spec : specs) stages.push_back(std::make_shared<Stage>(std::move(spec), format, options));
}

void Chain::process(Channels channels, int frames, const Context& context) const noexcept {
  int lag = 0;
  for (const auto& stage : stages) {
    stage->process(channels, frames, context, lag);
    lag += stage->latency();
  }
}

int Chain::latency() const noexcept {
  int frames = 0;
  for (const auto& stage : stages) frames += stage->latency();
  return frames;
}

double Chain::longest_gap_s() const noexcept {
  double seconds = 0;
  for (const auto& stage : stages) seconds += stage->longest_gap_s();
  return seconds;
}

std::optional<std::string> Chain::reference_warning(bool has_reference) const {
  bool taken = false;
  for (const auto& stage : stages) {
    if (!stage->has_side_chain()) continue;
    taken = true;
    if (!has_reference && stage->spec().info.uri.starts_with("urn:echoform:cancel"))
      return stage->spec().name + " has nothing to remove without --reference, which names what the loudspeakers play";
  }
  if (has_reference && !taken) return "no effect of the chain takes the reference; add one such as 'cancel'";
  return std::nullopt;
}

}  // namespace echoform::host
