#pragma once

#include "jack-host/processor.hpp"

namespace echoform::host {

/// The running chain, as the control thread changes it. Effects come and go by crossfades, and the audio thread only
/// ever sees a pointer change. It must outlive the JACK client that runs it.
class Rack {
 public:
  using Stages = std::vector<std::shared_ptr<Stage>>;

  Rack(Library& library, Format format, Processor& processor, const std::vector<EffectWords>& effects);

  /// About the chain that it started with.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return chain_->warnings; }
  [[nodiscard]] const Stages& stages() const { return chain_->stages; }
  /// Faded out, and not yet in the chain. Throws if one cannot be made, and then nothing has changed.
  [[nodiscard]] Stages make(const std::vector<EffectWords>& effects) const;
  [[nodiscard]] std::shared_ptr<Stage> make(const EffectSpec& spec) const;

  /// Crossfades from `count` stages at `place` to `fresh`.
  void replace(size_t place, size_t count, const Stages& fresh);
  /// The effect keeps all that it has learnt.
  void move(size_t from, size_t to);

 private:
  void publish(Stages stages);
  template <class Condition>
  bool wait_until(Condition condition) const;

  Library& library_;
  Format format_;
  Processor& processor_;
  std::unique_ptr<Chain> chain_;
  /// Chains that a stalled audio thread may still be inside.
  std::vector<std::unique_ptr<Chain>> retired_;
};

}  // namespace echoform::host
