#pragma once

#include <memory>
#include <string>
#include <vector>

#include "chain/stage.hpp"

namespace echoform::host {

/// Effects in series. Copies share their stages, so a rearranged copy can take over without a break.
struct Chain {
  Chain() = default;
  Chain(Library& library, const std::vector<EffectWords>& effects, Format format, const Stage::Options& options = {});

  /// In place, at most `max_block` frames.
  void process(Channels channels, int frames, const Context& context) const noexcept;

  [[nodiscard]] int latency() const noexcept;
  [[nodiscard]] double longest_gap_s() const noexcept;
  /// A warning if there is a reference that no effect takes, or an effect that is useless for want of one.
  [[nodiscard]] std::optional<std::string> reference_warning(bool has_reference) const;

  std::vector<std::shared_ptr<Stage>> stages;
  std::vector<std::string> warnings;
};

}  // namespace echoform::host
