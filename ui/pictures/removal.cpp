// The picture of dereverb, cancel and dehowl: what is taken out of each octave, now and over the last seconds.
#include <algorithm>
#include <array>
#include <cmath>

#include "ui/model/scales.hpp"
#include "ui/pictures/picture.hpp"
#include "ui/pictures/plot.hpp"

namespace echoform::ui {
namespace {

class RemovalPicture : public Picture {
 public:
  explicit RemovalPicture(Values& values)
      : Picture(values),
        first_band_(values.find("removed_1").value()),
        most_db_(values.effect().name == "cancel" ? 60 : 15) {}

  [[nodiscard]] uint64_t revision() const override { return revision_; }

  void next_frame() override {
    const auto before = history_;
    for (int band = 0; band < bands; ++band) {
      float* row = &history_[(bands - 1 - band) * frames];
      std::copy(row + 1, row + frames, row);
      row[frames - 1] = std::min(1.0F, values_.at(first_band_ + band) / static_cast<float>(most_db_));
    }
    if (history_ != before) ++revision_;
  }

  void draw(Sketch& sketch) override {
    const Axis seconds{
        -frames * frame_s, 0, Axis::Warp::linear, {{-8, "8 s ago"}, {-6, "6"}, {-4, "4"}, {-2, "2"}, {0, "now"}}};
    const Axis octaves{
        -0.5, bands - 0.5, Axis::Warp::linear, {{1, "250 Hz"}, {3, "1 kHz"}, {5, "4 kHz"}, {7, "16 kHz"}}};
    const Plot past(sketch.canvas, sketch.area.columns(0, 0.64), "Removed over time; brighter is more", seconds,
                    octaves);
    sketch.canvas.cells(past.frame(), history_, frames, sketch.accent);

    const Plot now(sketch.canvas, sketch.area.columns(0.64, 1), "Removed now", octaves,
                   decibel_axis(0, most_db_, most_db_ / 3));
    for (int band = 0; band < bands; ++band) {
      const Point top_left = now.place(band - 0.38, values_.at(first_band_ + band));
      const Point foot_right = now.place(band + 0.38, 0);
      sketch.canvas.fill({top_left.x, top_left.y, foot_right.x - top_left.x, foot_right.y - top_left.y}, sketch.accent);
    }
    if (values_.find("margin")) {
      describe_loop(sketch);
    } else if (values_.effect().has_reference) {
      describe_reference(sketch);
    } else {
      describe_room(sketch);
    }
  }

 private:
  static constexpr int bands = 8;
  static constexpr int frames = 80;

  void describe_loop(Sketch& sketch) const {
    const bool found = values_.on("loop");
    sketch.headline = found ? quantity_text(std::round(values_["margin"]), ports::Unit::db) + " in hand" : "Listening";
    sketch.detail = found ? "A band that shows below is ringing, and is turned down."
                          : "No loudspeaker is heard in the microphone.";
  }

  void describe_reference(Sketch& sketch) const {
    if (values_.on("reference_silent")) {
      sketch.headline = "The reference is silent";
      sketch.detail = "Send what the loudspeakers play to the side chain.";
    } else if (values_.on("found_delay")) {
      sketch.headline = "Found the loudspeakers";
      sketch.detail = "They reach the microphone after " + quantity_text(values_["long_delay"], ports::Unit::ms) + ".";
    } else {
      sketch.headline = "Listening";
      sketch.detail = "The reference plays, but is not heard in the microphone.";
    }
  }

  void describe_room(Sketch& sketch) const {
    const bool known = values_.on("rt60");
    sketch.headline = known ? "The room rings for " + quantity_text(values_["rt60"], ports::Unit::s) : "Listening";
    if (!known) sketch.detail = "The room's reverberation time is not known yet.";
    if (values_.on("listen")) sketch.detail = "You hear only what is removed.";
  }

  size_t first_band_;
  int most_db_;
  /// Shares of `most_db_`: a row for each band, the highest first.
  std::array<float, size_t{bands} * frames> history_{};
  uint64_t revision_ = 0;
};

}  // namespace

std::unique_ptr<Picture> removal_picture(Values& values) { return std::make_unique<RemovalPicture>(values); }

}  // namespace echoform::ui
