#pragma once

#include <algorithm>
#include <atomic>

namespace echoform::host {

/// A gain from 0 to 1. The control thread says where it goes, and the audio thread moves it there in a straight line.
class Fade {
 public:
  /// Long enough not to click, and short enough to feel immediate.
  static constexpr double usual_s = 0.05;

  /// The gain over one block.
  struct Line {
    float from, to, step;

    [[nodiscard]] bool rests_at(float gain) const noexcept { return from == gain && to == gain; }
    [[nodiscard]] float at(int frame) const noexcept {
      const float moved = step * static_cast<float>(frame + 1);
      return to > from ? std::min(from + moved, to) : std::max(from - moved, to);
    }
  };

  explicit Fade(bool open) : target_(open ? 1.0F : 0.0F), gain_(target_.load()) {}

  void set(bool open, double seconds = usual_s) {
    seconds_ = seconds;
    target_ = open ? 1.0F : 0.0F;
  }
  /// Open, or on its way there.
  [[nodiscard]] bool opens() const noexcept { return target_ > 0; }
  [[nodiscard]] bool shut() const noexcept { return gain_ == 0 && !opens(); }

  /// For the audio thread, once a block.
  Line advance(int frames, double rate) noexcept {
    const Line line{gain_, target_, static_cast<float>(1 / (seconds_ * rate))};
    gain_ = line.at(frames - 1);
    return line;
  }

 private:
  std::atomic<float> target_, gain_;
  std::atomic<double> seconds_ = usual_s;
};

}  // namespace echoform::host
