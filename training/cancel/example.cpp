// Turns a scene's sounds into a training example, with the product's own linear stage and features.
#include "common/blocks/vector/flush_denormals.hpp"
#include "common/removers/cancel/cancel.hpp"

namespace echoform::cancel {
namespace {

/// The order of a scene's sounds, as training/cancel/scenes.py gives them.
enum CallSound { microphone, left_reference, right_reference, near_sound, steady_noise };

class CallWriter {
 public:
  CallWriter(const float* sounds, int samples, double rate)
      : sounds_(sounds), samples_(samples), grid_(rate), bank_(grid_, 2), effect_(rate, 1) {
    effect_.configure({.suppression = 0}, Change::jump);
  }

  /// The sounds begin with as much silence as fills the first frame.
  void write(float* rows) {
    rows_ = rows;
    for (int end = grid_.size; end <= samples_; end += grid_.hop()) {
      play(end - grid_.hop(), end);
      const Features* features = effect_.remover().features();
      put(features != nullptr ? features->cells : Features{}.cells);
      put(features != nullptr ? features->status : Features{}.status);
      put_powers(end - grid_.size);
      *rows_++ = features != nullptr ? 1 : 0;
    }
  }

 private:
  [[nodiscard]] const float* at(CallSound sound, int place) const { return sounds_ + sound * samples_ + place; }

  void play(int start, int end) {
    Scratch unheard;
    for (; start < end; start += max_frames) {
      effect_.process({.in = {at(microphone, start)},
                       .out = {unheard.data()},
                       .frames = std::min(end - start, max_frames),
                       .reference = {at(left_reference, start), at(right_reference, start)}});
    }
  }

  void put(const auto& values) { rows_ = std::ranges::copy(values, rows_).out; }

  void put_product(const Frame& a, const Frame& b) {
    simd::vectorised(grid_.row_size, [&](int bin) { row_[bin] = times(a.at(bin), std::conj(b.at(bin))).real(); });
    put(sum_by_cell(row_));
  }

  /// In the order of training/cancel/examples.py.
  void put_powers(int start) {
    const Frame& left = effect_.remover().result()[0];
    bank_.analyse(at(near_sound, start), near_);
    bank_.analyse(at(steady_noise, start), noise_);
    for (const Frame* other : {&left, &std::as_const(near_), &std::as_const(noise_)}) put_product(left, *other);
    put_product(near_, near_);
    put_product(near_, noise_);
    put_product(noise_, noise_);
    put(sum_by_cell(effect_.remover().noise_floor()));
  }

  const float* sounds_;
  int samples_;
  Grid grid_;
  FilterBank bank_;
  Cancel effect_;
  Frame near_{grid_.row_size}, noise_{grid_.row_size};
  Buffer row_ = Buffer(grid_.row_size);
  float* rows_ = nullptr;
};

}  // namespace
}  // namespace echoform::cancel

/// `sounds` is [sound][sample]. It writes one row a frame.
extern "C" [[gnu::visibility("default")]] void echoform_make_call(const float* sounds, int samples, int rate,
                                                                  float* rows) {
  const echoform::FlushDenormals flush;
  echoform::cancel::CallWriter(sounds, samples, rate).write(rows);
}
