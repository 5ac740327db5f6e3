// The two interfaces of an echo model: a tracker for live sound, and a cleaner for files. Both find candidates, fit
// them, and cancel those whose fit passes the model's tests.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/blocks/slicer.hpp"
#include "common/echo/echo.hpp"

namespace echoform {

/// How many samples back any model's delay can reach.
inline int echo_reach(double rate) noexcept {
  constexpr int interpolation_margin = 160;
  return static_cast<int>(longest_fitted_s * rate) + interpolation_margin;
}

struct ChannelMemory;

/// Cancels live with no latency, and looks at the last few seconds again and again to keep its model right.
class EchoTracker : public Sliced {
 public:
  EchoTracker() : Sliced{own_slicer_} {}
  virtual ~EchoTracker() = default;
  EchoTracker(const EchoTracker&) = delete;
  EchoTracker& operator=(const EchoTracker&) = delete;

  /// Clears the signal and the models.
  virtual void reset() noexcept = 0;
  virtual void cancel(int channel, const float* in, float* out, int frames) noexcept = 0;
  /// Finds, fits and judges once, and hands the result to `cancel`. Returns whether the model changed.
  virtual Task<bool> examine(int channel) = 0;
  /// Makes `cancel` use the model in `memory`.
  virtual Task<> recall(int channel, const ChannelMemory& memory) = 0;
  /// Called instead of `examine` while the model is held, so that it can follow a drifting delay.
  virtual Task<> maintain(int /*channel*/) { co_return; }

  virtual void store(int channel, ChannelMemory& memory) const noexcept = 0;
  /// Adds the echoes that are being cancelled.
  virtual void list(int channel, Echoes& echoes) const noexcept = 0;
  /// From 0 if cancelling helps by chance alone, to 1 if it always does.
  [[nodiscard]] virtual float confidence(int channel) const noexcept = 0;
  /// How long to wait after an `examine` that changed nothing.
  [[nodiscard]] virtual double pause_s() const noexcept = 0;

 private:
  Slicer own_slicer_;
};

/// The longest delay, and the longest response after it.
inline constexpr double stretch_history_s = 3;

/// Some seconds of one channel of a file.
struct Stretch {
  /// The place of input[0] in the file.
  int64_t start = 0;
  /// Earlier input lies before it in memory, as far back as `cleaned_before` goes.
  std::span<const float> input;
  /// The `stretch_history_s` of cleaned sound that came before.
  std::span<const float> cleaned_before;
  /// How much of it will be kept. The rest only shows what comes next, and starts the next stretch.
  int kept = 0;

  /// Fills `source` with the signal that fed the echo just before the stretch, in a model with this feedback.
  void source_before(float feedback, std::span<float> source) const noexcept {
    const float* raw = input.data() - source.size();
    const std::span cleaned = cleaned_before.last(source.size());
    for (size_t i = 0; i < source.size(); ++i) source[i] = cleaned[i] + feedback * (raw[i] - cleaned[i]);
  }
};

/// What a model made of a stretch.
struct Cleaning {
  /// Timed from the start of the stretch.
  std::vector<FoundEcho> echoes;
  /// Whether the output was written.
  bool changed = false;
  /// A copy that is louder than its source was met; only time reversal can remove it.
  bool met_louder_copy = false;
};

/// Cleans the stretches of one channel in turn, and starts each from the model that the last one left.
class StretchCleaner {
 public:
  StretchCleaner() = default;
  virtual ~StretchCleaner() = default;
  StretchCleaner(const StretchCleaner&) = delete;
  StretchCleaner& operator=(const StretchCleaner&) = delete;

  /// `output` is as long as the input, and apart from it.
  virtual Cleaning clean(const Stretch& stretch, std::span<float> output) = 0;
};

}  // namespace echoform
