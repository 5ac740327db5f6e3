#pragma once

#include <array>
#include <atomic>
#include <cmath>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chain/effect_spec.hpp"
#include "chain/fade.hpp"
#include "chain/lv2/instance.hpp"
#include "chain/matching_delay.hpp"

namespace echoform::host {

/// A buffer for each channel.
using Channels = std::span<float* const>;

/// What the effects of a chain get for a block, besides its sound.
struct Context {
  /// Left and right for the side chains, in step with the chain's input. Null for silence.
  std::array<const float*, 2> reference{};
  std::optional<Position> position;
  /// Nobody is listening, so there is no deadline.
  bool freewheeling = true;
};

/// One effect over all channels: one instance, or one a channel. Only `process` runs on the audio thread; the rest
/// belongs to the control thread, and the two meet in atomics.
class Stage {
 public:
  struct Options {
    /// Slow work goes to a thread, and the plugin is told that it runs in real time.
    bool live = false;
    /// If not, it starts faded out.
    bool audible = true;
    /// The transport as the effect starts, so that it need not glide to the tempo.
    std::optional<Position> position;
  };
  Stage(EffectSpec spec, Format format, const Options& options);

  /// In place, at most `max_block` frames. `lag` is the latency of the effects ahead.
  void process(Channels channels, int frames, const Context& context, int lag) noexcept;

  [[nodiscard]] const EffectSpec& spec() const { return spec_; }
  /// The spec with what the plugin has learnt or loaded since it started.
  [[nodiscard]] EffectSpec snapshot() const;
  /// Takes the values, files and bypass of a changed copy of `spec()`.
  void update(EffectSpec changed);
  void set_value(uint32_t port, float value);
  [[nodiscard]] float value(uint32_t port) const noexcept;
  [[nodiscard]] int latency() const noexcept;
  /// The longest silence after which sound can still come out.
  [[nodiscard]] double longest_gap_s() const noexcept;
  [[nodiscard]] bool has_side_chain() const { return !side_chains_.empty(); }
  std::string take_error();

  /// Crossfades between this effect and its input.
  void set_audible(bool audible, double fade_s = Fade::usual_s);
  /// The input passes the effect by from now on, and what the effect still holds is added to it.
  void ring_out() { send_.set(false); }
  /// Faded or rung out, so that the chain sounds the same without it.
  [[nodiscard]] bool inaudible() const noexcept;

 private:
  struct ControlValue {
    std::atomic<float> own = 0;
    /// Such as the tempo. NaN while the host has none to give.
    std::atomic<float> from_host = NAN;
    std::atomic<bool> pinned = false;
    /// For a trigger, its value in the next block.
    std::atomic<float> next = 0;
  };
  struct Gains {
    Fade::Line send, back;
  };

  void sort_ports();
  void start(Instance& instance, const Options& options);
  void send_file(Instance& instance, const std::string& name, const std::string& path) const;
  void publish_values();
  void follow_host(const Context& context) noexcept;
  void feed_side_chains(const Context& context, int frames, int lag) noexcept;
  void feed(Instance& instance, Channels channels, int frames, Fade::Line send) noexcept;
  void mix(Instance& instance, Channels channels, int frames, Gains gains) noexcept;
  [[nodiscard]] bool has_output(Instance& instance, int frames) const noexcept;

  EffectSpec spec_;
  double rate_;
  bool audible_;
  std::vector<std::unique_ptr<Instance>> instances_;
  std::vector<uint32_t> audio_in_, side_chains_, audio_out_, controls_in_, controls_out_;
  /// The controls that the host sets. The audio thread cannot look them up in `spec_`, which changes.
  std::vector<PortInfo> designated_, triggers_;
  std::optional<uint32_t> latency_port_, gap_port_;
  std::vector<ControlValue> values_;
  /// The gains into and out of the effect. The input goes round it as far as they are shut.
  Fade send_, back_;
  std::atomic<int64_t> quiet_frames_ = 0;
  /// One for each side chain of each instance.
  std::vector<MatchingDelay> side_chain_delays_;
};

}  // namespace echoform::host
