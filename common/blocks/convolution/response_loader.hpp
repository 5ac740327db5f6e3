#pragma once

#include <span>
#include <vector>

#include "common/blocks/convolution/engine.hpp"

namespace echoform {

/// Gives each path's response from its start, a piece at a time.
class ResponseSource {
 public:
  ResponseSource() = default;
  virtual ~ResponseSource() = default;
  ResponseSource(const ResponseSource&) = delete;
  ResponseSource& operator=(const ResponseSource&) = delete;

  /// Whether `restart` would begin other responses than it last did.
  [[nodiscard]] virtual bool changed() const noexcept = 0;
  virtual void restart() noexcept = 0;
  [[nodiscard]] virtual int length() const noexcept = 0;
  /// Zeros past the end. Returns the work's cost, for the Slicer.
  virtual double next(int path, std::span<float> samples) noexcept = 0;
};

/// Transforms responses into an engine, early parts first.
class ResponseLoader : public Sliced {
 public:
  ResponseLoader(Slicer& its_slicer, ConvolutionEngine& engine);

  /// For an engine that has just been reset to the source's length. It may run meanwhile: a late partition is not read
  /// until late, so loading has only to stay ahead.
  Task<> load(ResponseSource& source);

 private:
  Task<> load_partition(ResponseSource& source, int path, SteppedFft& fft, Partitions& partitions, int partition);

  ConvolutionEngine& engine_;
  std::vector<SteppedFft> ffts_;
  Buffer samples_, zeros_;
  Spectrum row_;
};

}  // namespace echoform
