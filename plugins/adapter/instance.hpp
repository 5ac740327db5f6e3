#pragma once

#include <lv2/core/lv2.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "common/blocks/vector/flush_denormals.hpp"
#include "plugins/adapter/controls.hpp"
#include "plugins/adapter/output_stage.hpp"

namespace echoform::plugin {

struct NoExtension {
  template <class Dsp>
  NoExtension(Dsp& /*dsp*/, const LV2_Feature* const* /*features*/) {}
};

/// The base of each plugin's binding, which ties an effect's class to its port table. docs/architecture.md lists what
/// a binding may add.
template <class DspClass, const ports::Effect& table, class ExtensionClass = NoExtension>
struct Binding {
  using Dsp = DspClass;
  using Extension = ExtensionClass;
  using Ports = Controls<table>;
  static constexpr const ports::Effect& effect = table;
};

/// One running plugin. It keeps the promises that do not depend on the effect: clean input, legal controls, any
/// block size, any overlap of buffers, bypass and gain.
template <class Plugin>
class Instance {
 public:
  Instance(double rate, int channels, const LV2_Feature* const* features)
      : channels_(channels),
        layout_(ports::layout(Plugin::effect, channels)),
        dsp_(rate, channels),
        extension_(dsp_, features),
        output_(rate, channels, max_latency()) {}

  void connect(uint32_t index, void* data) noexcept {
    if (index >= layout_.size()) return;
    const auto [kind, slot] = layout_[index];
    switch (kind) {
      case ports::Port::Kind::audio_in: in_[slot] = static_cast<const float*>(data); break;
      case ports::Port::Kind::audio_out: out_[slot] = static_cast<float*>(data); break;
      case ports::Port::Kind::reference: reference_[slot] = static_cast<const float*>(data); break;
      case ports::Port::Kind::control: controls_.connect(slot, static_cast<float*>(data)); break;
      default:
        if constexpr (has_messages) extension_.connect(kind, data);
    }
    check_buffers();
  }

  void activate() noexcept {
    dsp_.reset();
    output_.reset();
    started_ = false;
    phase_ = 0;
  }

  void run(uint32_t frames) noexcept {
    const FlushDenormals flush;
    if (controls_.poll() || !started_) configure(started_ ? Change::glide : Change::jump);
    if constexpr (requires { extension_.before_run(); }) extension_.before_run();
    for (uint32_t done = 0; done < frames;) {
      const auto count = static_cast<int>(std::min<uint32_t>(frames - done, max_frames - phase_));
      if (!take_shortcut(done, count)) process(done, count);
      done += count;
      phase_ = (phase_ + count) % max_frames;
      started_ = true;
    }
    if constexpr (requires { extension_.after_run(); }) extension_.after_run();
    controls_.report("longest_gap", dsp_.longest_gap_s());
    if constexpr (requires { Plugin::report(dsp_, controls_); }) Plugin::report(dsp_, controls_);
  }

  typename Plugin::Extension& extension() noexcept { return extension_; }

 private:
  static constexpr bool has_messages = !Plugin::effect.file_property.empty();

  [[nodiscard]] int max_latency() const noexcept {
    if constexpr (requires { dsp_.max_latency(); }) return dsp_.max_latency();
    return 0;
  }

  [[gnu::noinline]] void configure(Change change) noexcept {
    dsp_.configure(Plugin::settings(controls_), change);
    OutputStage::Settings settings{.enabled = controls_.on("enabled"), .gain = controls_.gain("gain")};
    if constexpr (requires { dsp_.latency(); }) settings.latency = dsp_.latency();
    if constexpr (requires { Plugin::adjust_output(controls_, settings); }) Plugin::adjust_output(controls_, settings);
    output_.configure(settings, change);
  }

  void check_buffers() noexcept {
    const int last = channels_ - 1;
    const bool connected = in_[0] != nullptr && out_[0] != nullptr && in_[last] != nullptr && out_[last] != nullptr;
    // An effect finishes the left side before it reads the right.
    const bool overwrites_right = last > 0 && out_[0] == in_[last];
    buffers_suit_shortcut_ = connected && !overwrites_right;
  }

  /// Lets an effect that has `process_raw` work straight on the host's buffers. For the cheapest effects, copying the
  /// input first would double the time. False if the block still has to be processed.
  bool take_shortcut(uint32_t offset, int frames) noexcept {
    if constexpr (requires { &Plugin::Dsp::process_raw; }) {
      if (!buffers_suit_shortcut_ || !output_.idle()) return false;
      const int last = channels_ - 1;
      return dsp_.process_raw({.in = {in_[0] + offset, in_[last] + offset},
                               .out = {out_[0] + offset, out_[last] + offset},
                               .frames = frames});
    }
    return false;
  }

  /// An unconnected port is silent.
  static const float* clean_copy(const float* port, uint32_t offset, int frames, Scratch& scratch) noexcept {
    float* copy = scratch.data();
    if (port != nullptr) {
      simd::vectorised(frames, [copy, in = port + offset](int i) { copy[i] = sanitised(in[i]); });
    } else {
      std::fill_n(copy, frames, 0.0F);
    }
    return copy;
  }

  [[gnu::noinline]] void process(uint32_t offset, int frames) noexcept {
    Block block{.frames = frames};
    // Every input is copied before any output is written, since a host may overlap them in any way.
    for (int channel = 0; channel < channels_; ++channel) {
      block.in[channel] = clean_copy(in_[channel], offset, frames, input_[channel]);
      block.out[channel] = out_[channel] != nullptr ? out_[channel] + offset : unheard_.data();
    }
    for (size_t channel = 0; channel < reference_copies_.size(); ++channel) {
      block.reference[channel] = clean_copy(reference_[channel], offset, frames, reference_copies_[channel]);
    }
    dsp_.process(block);
    output_.process(block);
  }

  std::array<Scratch, max_channels> input_{};
  /// Takes the output of a port that is not connected.
  Scratch unheard_{};
  std::array<Scratch, Plugin::effect.has_reference ? 2 : 0> reference_copies_{};
  int channels_;
  /// Frames since the last multiple of `max_frames`, where blocks are cut.
  int phase_ = 0;
  bool started_ = false;
  bool buffers_suit_shortcut_ = false;
  std::vector<ports::Port> layout_;
  std::array<const float*, max_channels> in_{};
  std::array<float*, max_channels> out_{};
  std::array<const float*, 2> reference_{};
  typename Plugin::Ports controls_;
  typename Plugin::Dsp dsp_;
  typename Plugin::Extension extension_;
  OutputStage output_;
};

}  // namespace echoform::plugin
