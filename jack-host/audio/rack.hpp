#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <vector>

#include "jack-host/audio/processor.hpp"

namespace echoform::live {

/// The running chain, as the control thread changes it. Effects come and go by crossfades, and the audio thread only
/// ever sees a pointer change. It must outlive the JACK client that runs it.
class Rack {
 public:
  using Stages = std::vector<std::shared_ptr<host::Stage>>;
  using PositionSource = std::function<host::Position()>;

  Rack(host::Library& library, host::Format format, Processor& processor, PositionSource position,
       const std::vector<host::EffectWords>& effects);

  /// With the effects that have been removed and still sound. Until the first change, it has the warnings.
  [[nodiscard]] const host::Chain& running() const { return *running_; }
  /// The chain as the user knows it.
  [[nodiscard]] const Stages& stages() const { return stages_; }
  [[nodiscard]] host::Format format() const { return format_; }
  [[nodiscard]] host::Library& library() const { return library_; }
  /// Faded out, and not yet in the chain. Throws if one cannot be made, and then nothing has changed.
  [[nodiscard]] Stages make(const std::vector<host::EffectWords>& effects) const;
  [[nodiscard]] std::shared_ptr<host::Stage> make(const host::EffectSpec& spec) const;

  /// Fades `fresh` in where `count` stages stood at `place`, and lets those ring out.
  void replace(size_t place, size_t count, const Stages& fresh);
  /// The effect keeps all that it has learnt.
  void move(size_t from, size_t to);
  /// Fades out the removed effects that still ring.
  void end_tails();
  /// Makes every effect anew, with its settings and saved state. If that throws, the old ones run on.
  void change_rate(double rate);
  /// Call often. Frees the removed effects that can no longer be heard.
  void sweep();

 private:
  using Clock = std::chrono::steady_clock;
  struct Leaving {
    std::shared_ptr<host::Stage> stage;
    Clock::time_point since;
    bool ringing;
  };

  [[nodiscard]] host::Stage::Options entering() const;
  void insert(size_t place, const Stages& fresh);
  void dismiss(const std::shared_ptr<host::Stage>& stage);
  void publish(Stages stages);
  template <class Condition>
  bool wait_until(Condition condition) const;

  host::Library& library_;
  host::Format format_;
  Processor& processor_;
  PositionSource position_;
  std::unique_ptr<host::Chain> running_;
  Stages stages_;
  /// The oldest first.
  std::vector<Leaving> leaving_;
  /// Chains that a stalled audio thread may still be inside.
  std::vector<std::unique_ptr<host::Chain>> retired_;
};

}  // namespace echoform::live
