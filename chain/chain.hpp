#pragma once

#include "chain/advice.hpp"
#include "chain/stage.hpp"

namespace echoform::host {

/// Effects in series. Copies share their stages, so a rearranged copy can take over without a break.
struct Chain {
  Chain() = default;
  Chain(Library& library, const std::vector<EffectWords>& effects, Format format, Stage::Options options = {}) {
    // Every word is checked before anything slow is loaded.
    std::vector<EffectSpec> specs;
    specs.reserve(effects.size());
    for (const auto& effect : effects) {
      if (!library.has_effect(effect.name)) refuse_stray_word(effect, specs.empty() ? nullptr : &specs.back());
      for (auto& warning : idle_settings(effect, specs.emplace_back(library, effect, format)))
        warnings.push_back(std::move(warning));
    }
    for (auto& spec : specs) stages.push_back(std::make_shared<Stage>(std::move(spec), format, options));
  }

  /// In place, at most `max_block` frames.
  void process(Channels channels, int frames) const noexcept {
    for (const auto& stage : stages) stage->process(channels, frames);
  }

  [[nodiscard]] int latency() const noexcept {
    int frames = 0;
    for (const auto& stage : stages) frames += stage->latency();
    return frames;
  }

  [[nodiscard]] double longest_gap_s() const noexcept {
    double seconds = 0;
    for (const auto& stage : stages) seconds += stage->longest_gap_s();
    return seconds;
  }

  std::vector<std::shared_ptr<Stage>> stages;
  std::vector<std::string> warnings;
};

}  // namespace echoform::host
