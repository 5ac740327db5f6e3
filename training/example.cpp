// Turns a scene's sounds into a training example, with the product's own linear stage and features.
#include <vector>

#include "common/blocks/flush_denormals.hpp"
#include "common/room/features.hpp"

namespace echoform {
namespace {

/// The order of a scene's sounds, as training/scenes.py gives them.
enum SceneSound { heard, without_room, without_noise, without_both, dry_voice, scene_sounds };
/// The rows of magnitudes in an example: of the sounds above, and then of the linear stage's residual.
constexpr int residual_row = scene_sounds;
constexpr int magnitude_rows = scene_sounds + 1;
/// A gain cannot mend phase. This share of a target is given up where its phase is wrong, which trades dullness for
/// less noise between harmonics.
constexpr float phase_weight = 0.3F;

class ExampleMaker {
 public:
  ExampleMaker(const float* sounds, int samples, int channels, double rate, bool offline)
      : sounds_(sounds),
        samples_(samples),
        channels_(channels),
        framing_(room_framing(rate)),
        transform_(framing_),
        stage_(framing_, channels, offline ? TailSubtractor::patient : TailSubtractor::live),
        maker_(framing_),
        target_(1, 2, framing_.bins()),
        power_(heard_bins(framing_)),
        shared_(power_) {}

  /// Plays the scene, and writes every second frame unless `features` is null.
  void play(float* features, float* magnitudes) {
    stage_.rewind();
    for (int frame = 0; frame * framing_.hop() + framing_.size <= samples_; ++frame) {
      hear(frame);
      if (features == nullptr || frame % 2 == 0) continue;
      features = std::copy(features_.begin(), features_.end(), features);
      write_magnitudes(frame, magnitudes);
      magnitudes += magnitude_rows * cell_count;
    }
  }

 private:
  void analyse(int sound, int channel, int frame, FrameRing& ring, int ring_channel) {
    const float* samples = sounds_ + (sound * channels_ + channel) * samples_ + frame * framing_.hop();
    transform_.analyse(samples, ring.row(0, real_row(ring_channel)), ring.row(0, imaginary_row(ring_channel)));
  }

  void hear(int frame) {
    stage_.advance();
    for (int channel = 0; channel < channels_; ++channel) analyse(heard, channel, frame, stage_.input(), channel);
    stage_.subtract();
    maker_.describe(stage_, features_);
  }

  /// Leaves a sound's power in `power_`, and the real part of its product with `source` in `shared_`.
  void compare(int sound, int frame, const FrameRing& source) {
    std::fill(power_.begin(), power_.end(), 0.0F);
    std::fill(shared_.begin(), shared_.end(), 0.0F);
    for (int channel = 0; channel < channels_; ++channel) {
      analyse(sound, channel, frame, target_, 0);
      for (const int part : {0, 1}) {
        const float* target = target_.row(0, part);
        const float* other = source.row(0, real_row(channel) + part);
        for (size_t k = 0; k < power_.size(); ++k) {
          power_[k] += target[k] * target[k];
          shared_[k] += target[k] * other[k];
        }
      }
    }
  }

  /// Magnitudes are compressed to their cube roots, which is near to loudness.
  void write_magnitudes(int frame, float* rows) {
    const auto compressed = [](float power) { return std::pow(power, 1.0F / 6); };
    const Cells input = mean_by_cell(stage_.input_power());
    const Cells residual = mean_by_cell(stage_.residual_power());
    std::transform(input.begin(), input.end(), rows + heard * cell_count, compressed);
    std::transform(residual.begin(), residual.end(), rows + residual_row * cell_count, compressed);
    for (const int sound : {without_room, without_noise, without_both, dry_voice}) {
      const bool from_input = sound == without_noise;
      compare(sound, frame, from_input ? stage_.input() : stage_.residual());
      const Cells power = mean_by_cell(power_);
      const Cells shared = mean_by_cell(shared_);
      const Cells& source = from_input ? input : residual;
      const float weight = sound == dry_voice ? 0 : phase_weight;
      for (int cell = 0; cell < cell_count; ++cell) {
        const float cosine = shared[cell] / (std::sqrt(power[cell]) * std::sqrt(source[cell]) + least_power);
        rows[sound * cell_count + cell] = compressed(power[cell]) * (1 - weight + weight * cosine);
      }
    }
  }

  const float* sounds_;
  int samples_, channels_;
  Framing framing_;
  FrameTransform transform_;
  TailSubtractor stage_;
  FeatureMaker maker_;
  Features features_{};
  FrameRing target_;
  Buffer power_, shared_;
};

}  // namespace
}  // namespace echoform

/// `sounds` is [sound][channel][sample]. An offline example is heard once before it is written, as `clean` does.
extern "C" [[gnu::visibility("default")]] void echoform_make_example(const float* sounds, int samples, int channels,
                                                                     int rate, int offline, float* features,
                                                                     float* magnitudes) {
  const echoform::FlushDenormals flush;
  echoform::ExampleMaker maker(sounds, samples, channels, rate, offline != 0);
  if (offline != 0) maker.play(nullptr, nullptr);
  maker.play(features, magnitudes);
}
