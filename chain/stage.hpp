#pragma once

#include "chain/effect_spec.hpp"
#include "chain/lv2/instance.hpp"

namespace echoform::host {

/// A buffer for each channel.
using Channels = std::span<float* const>;

/// One effect over all channels: one instance, or one a channel. Only `process` runs on the audio thread; the rest
/// belongs to the control thread, and the two meet in atomics.
class Stage {
 public:
  /// With `audible` false it starts faded out. With `live` true, slow work goes to a thread.
  struct Options {
    bool live = false;
    bool audible = true;
  };
  Stage(EffectSpec spec, Format format, Options options);

  /// In place, at most `max_block` frames.
  void process(Channels channels, int frames) noexcept;

  [[nodiscard]] const EffectSpec& spec() const { return spec_; }
  /// The spec with what the plugin has learnt or loaded since it started.
  [[nodiscard]] EffectSpec snapshot() const;
  /// Takes the values, files and bypass of a changed copy of `spec()`.
  void update(EffectSpec changed);
  void set_value(uint32_t port, float value) { values_[port] = spec_.values[port] = value; }
  [[nodiscard]] float value(uint32_t port) const noexcept { return values_[port].load(std::memory_order_relaxed); }
  [[nodiscard]] int latency() const noexcept;
  /// The longest silence after which sound can still come out.
  [[nodiscard]] double longest_gap_s() const noexcept;
  std::string take_error();

  /// Crossfades between this effect and its input.
  void set_audible(bool audible);
  [[nodiscard]] bool faded_out() const noexcept { return presence_.load() == 0; }

 private:
  void sort_ports();
  void start(Instance& instance, bool live);
  void send_file(Instance& instance, const std::string& name, const std::string& path) const;
  void run(Instance& instance, Channels channels, int frames) noexcept;
  [[nodiscard]] float presence_at(int frame) const noexcept;

  EffectSpec spec_;
  bool audible_;
  std::vector<std::unique_ptr<Instance>> instances_;
  std::vector<uint32_t> audio_in_, audio_out_, controls_in_, controls_out_;
  std::optional<uint32_t> latency_port_, gap_port_;
  std::vector<std::atomic<float>> values_;
  std::atomic<float> wanted_presence_, presence_;
  /// The audio thread's copies of the two above.
  float fade_from_ = 1, fade_to_ = 1;
  float fade_step_;
};

}  // namespace echoform::host
