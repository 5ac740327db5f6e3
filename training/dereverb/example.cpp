// Turns a scene's sounds into a training example, with the product's own linear stage and features.
#include "common/blocks/vector/flush_denormals.hpp"
#include "common/offline/dereverb/room_history.hpp"

namespace echoform {
namespace {

/// The order of a scene's sounds, as training/dereverb/scenes.py gives them.
enum SceneSound { heard, without_noise, without_both };

/// Where the next frame goes. Spectra and taps are of the first channel, as [row][real or imaginary][cell].
struct Example {
  float *features, *spectra, *taps;
};

class ExampleMaker {
 public:
  ExampleMaker(const float* sounds, int samples, int channels, double rate, bool offline)
      : sounds_(sounds),
        samples_(samples),
        channels_(channels),
        framing_(room_framing(rate)),
        transform_(framing_),
        listener_(framing_, channels, offline ? TailSubtractor::patient : TailSubtractor::live),
        target_(1, 2, all_bins(framing_)) {}

  void learn_rooms() {
    for (int frame = 0; frame < frames(); ++frame) {
      hear(frame);
      history_.note(frame, listener_);
    }
    history_.rewind(listener_);
  }

  /// Writes every `step`th frame.
  void play(int step, Example& example) {
    for (int frame = 0; frame < frames(); ++frame) {
      history_.recall(frame, listener_);
      hear(frame);
      const RoomFrame& described = listener_.describe();
      if ((frame + 1) % step == 0) write(frame, described, example);
    }
  }

 private:
  [[nodiscard]] int frames() const { return (samples_ - framing_.size) / framing_.hop() + 1; }

  float analyse(int sound, int channel, int frame, float* real, float* imaginary) {
    const float* samples = sounds_ + (sound * channels_ + channel) * samples_ + frame * framing_.hop();
    return transform_.analyse(samples, real, imaginary);
  }

  void hear(int frame) {
    listener_.hear(
        [&](int channel, float* real, float* imaginary) { return analyse(heard, channel, frame, real, imaginary); });
  }

  /// A wide cell is stood for by one of its bins, another in each frame.
  void write_cells(int frame, const FrameRing& spectrum, Example& example) const {
    constexpr int stride = 5;
    for (const int row : {0, 1}) {
      for (int cell = 0; cell < cell_count; ++cell) {
        const int width = first_bin_of(cell + 1) - first_bin_of(cell);
        const int bin = first_bin_of(cell) + stride * (frame / 2) % width;
        *example.spectra++ = bin < framing_.bins() ? spectrum.row(0, row)[bin] : 0;
      }
    }
  }

  void write(int frame, const RoomFrame& described, Example& example) {
    example.features = std::copy(described.features.begin(), described.features.end(), example.features);
    write_cells(frame, described.input, example);
    write_cells(frame, described.residual, example);
    for (const int sound : {without_noise, without_both}) {
      analyse(sound, 0, frame, target_.row(0, 0), target_.row(0, 1));
      write_cells(frame, target_, example);
    }
    for (int tap = 0; tap < filter_taps; ++tap) {
      for (const int row : {0, 1})
        example.taps = std::copy_n(described.taps.row(tap, row), single_bin_cells, example.taps);
    }
  }

  const float* sounds_;
  int samples_, channels_;
  Framing framing_;
  FrameTransform transform_;
  RoomListener listener_;
  RoomHistory history_;
  FrameRing target_;
};

}  // namespace
}  // namespace echoform

/// `sounds` is [sound][channel][sample]. An offline example is heard once before it is written, as `clean` does.
extern "C" [[gnu::visibility("default")]] void echoform_make_example(const float* sounds, int samples, int channels,
                                                                     int rate, int offline, int step, float* features,
                                                                     float* spectra, float* taps) {
  const echoform::FlushDenormals flush;
  echoform::ExampleMaker maker(sounds, samples, channels, rate, offline != 0);
  echoform::Example example{features, spectra, taps};
  if (offline != 0) maker.learn_rooms();
  maker.play(step, example);
}
