// The convolver's picture: its file, with handles to trim it, and what is left.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <filesystem>
#include <span>
#include <utility>

#include "plugins/convolver/response_file.hpp"
#include "ui/model/file_link.hpp"
#include "ui/model/scales.hpp"
#include "ui/pictures/picture.hpp"
#include "ui/pictures/plot.hpp"

namespace echoform::ui {
namespace {

std::filesystem::file_time_type written_at(const std::string& path) {
  std::error_code missing;
  return std::filesystem::last_write_time(path, missing);
}

/// A response as its peaks, of which the highest is 1.
struct Outline {
  Outline() = default;
  /// Reads the file as the plugin does, and so fails for the same reasons.
  Outline(std::string file, double host_rate) : path(std::move(file)), written(written_at(path)) {
    if (path.empty()) return;
    try {
      measure(plugin::read_response(path, host_rate), host_rate);
    } catch (const std::exception& failure) {
      error = failure.what();
    }
  }

  void measure(const Response& response, double host_rate) {
    constexpr size_t least_peaks = 1000;
    const size_t frames = response.channels[0].size();
    const size_t frames_per_peak = std::max<size_t>(1, frames / least_peaks);
    channels = response.channels.size();
    rate = host_rate / static_cast<double>(frames_per_peak);
    peaks.resize((frames + frames_per_peak - 1) / frames_per_peak);
    float highest = 0;
    for (const std::vector<float>& samples : response.channels) {
      for (size_t i = 0; i < frames; ++i) {
        float& peak = peaks[i / frames_per_peak];
        peak = std::max(peak, std::abs(samples[i]));
        highest = std::max(highest, peak);
      }
    }
    for (float& peak : peaks) peak /= highest;
  }

  [[nodiscard]] double ms_of(size_t count) const { return 1000 * static_cast<double>(count) / rate; }

  std::string path;
  std::filesystem::file_time_type written;
  std::string error;
  std::vector<float> peaks;
  /// Peaks a second.
  double rate = 1;
  size_t channels = 0;
};

class ResponsePicture : public Picture {
 public:
  ResponsePicture(Values& values, FileLink& file) : Picture(values), file_(file) {}

  [[nodiscard]] uint64_t revision() const override { return file_.revision(); }
  [[nodiscard]] std::optional<Action> action() const override {
    return Action{"Choose file…", "A recorded response: WAV or FLAC, of 1, 2 or 4 channels and up to 20 s."};
  }
  void act() override { file_.choose(); }

  void draw(Sketch& sketch) override {
    if (std::exchange(revision_read_, file_.revision()) != file_.revision()) read_if_new();
    describe(sketch);
    if (outline_.peaks.empty()) {
      const Plot plot(sketch.canvas, sketch.area, "File", time_axis(1000), level_axis(true));
      plot.note(sketch.canvas, outline_.error.empty()
                                   ? "Choose a recorded response of a room, a plate or a loudspeaker."
                                   : "It did not load: " + outline_.error + ".");
      return;
    }
    const Trim trim{values_["start"], values_["length"], values_["fade_out"], values_["stretch"],
                    values_.on("reverse")};
    draw_file(sketch, trim);
    const std::vector<float> played = trimmed(outline_.peaks, outline_.rate, trim);
    const double predelay_ms = values_["predelay"];
    const Axis time = time_axis(predelay_ms + outline_.ms_of(played.size() + 1));
    const Plot plot(sketch.canvas, sketch.area.columns(0.6, 1), "As it plays", time, level_axis(true));
    draw_peaks(sketch.canvas, plot, played, predelay_ms, sketch.accent);
  }

 private:
  /// A long file holds up the host's window for a moment.
  void read_if_new() {
    if (outline_.path != file_.path() || outline_.written != written_at(file_.path()))
      outline_ = Outline(file_.path(), values_.rate());
  }

  void describe(Sketch& sketch) const {
    const std::string& path = outline_.path;
    sketch.headline = path.empty() ? "No file" : path.substr(path.rfind('/') + 1);
    sketch.warns = !outline_.error.empty() || file_.trouble() != FileLink::Trouble::none;
    if (file_.trouble() == FileLink::Trouble::no_dialog) {
      sketch.detail = "Choose the file in the host's own controls.";
    } else if (file_.trouble() == FileLink::Trouble::refused) {
      sketch.headline = "That file did not load";
      sketch.detail = "It must be audio, not silent, of 1, 2 or 4 channels and up to 20 s.";
    } else if (!outline_.error.empty()) {
      sketch.detail = "did not load";
    } else if (!path.empty()) {
      const size_t channels = outline_.channels;
      sketch.detail = fmt::format("{}, {}", quantity_text(outline_.ms_of(outline_.peaks.size()), ports::Unit::ms),
                                  channels == 1 ? "mono" : (channels == 2 ? "stereo" : "true stereo"));
    }
  }

  void draw_peaks(Canvas& canvas, const Plot& plot, std::span<const float> peaks, double from_ms, Colour colour) const {
    std::vector<Point> upper;
    std::vector<Point> lower;
    for (size_t k = 0; k < peaks.size(); ++k) {
      for (const size_t edge : {k, k + 1}) {
        upper.push_back(plot.place(from_ms + outline_.ms_of(edge), std::abs(peaks[k])));
        lower.push_back(plot.place(from_ms + outline_.ms_of(edge), -std::abs(peaks[k])));
      }
    }
    draw_band(canvas, upper, lower, colour);
  }

  void draw_file(Sketch& sketch, const Trim& trim) const {
    const std::span<const float> peaks = outline_.peaks;
    const double file_ms = outline_.ms_of(peaks.size());
    const Plot plot(sketch.canvas, sketch.area.columns(0, 0.6), "File", time_axis(file_ms), level_axis(true));
    const KeptPart kept = kept_part(static_cast<int>(peaks.size()), outline_.rate, trim);
    draw_peaks(sketch.canvas, plot, peaks, 0, theme::raised);
    draw_peaks(sketch.canvas, plot, peaks.subspan(kept.first, kept.frames), outline_.ms_of(kept.first), sketch.accent);

    const double start_ms = std::min<double>(trim.start_ms, file_ms);
    const double kept_ms = trim.length * (file_ms - start_ms);
    const double end_ms = start_ms + kept_ms;
    const double fade_ms = end_ms - trim.fade_out * kept_ms;
    const auto ms_at = [plot](Point at) { return plot.values_at(at).x; };
    const auto length = [=](Point at) { return (ms_at(at) - start_ms) / (file_ms - start_ms); };
    const auto fade_out = [=](Point at) { return (end_ms - ms_at(at)) / kept_ms; };
    for (const double ms : {start_ms, end_ms}) sketch.canvas.rule(plot.place(ms, -1), plot.place(ms, 1), theme::text);
    sketch.canvas.line(std::array{plot.place(start_ms, 1), plot.place(fade_ms, 1), plot.place(end_ms, 0)}, theme::muted,
                       1);
    sketch.handles = {{plot.place(start_ms, -0.5), "S", {grip("start", ms_at)}},
                      {plot.place(end_ms, -1), "E", {grip("length", length)}},
                      {plot.place(fade_ms, 1), "F", {grip("fade_out", fade_out)}}};
  }

  FileLink& file_;
  Outline outline_;
  uint64_t revision_read_ = 0;
};

}  // namespace

std::unique_ptr<Picture> response_picture(Values& values, FileLink& file) {
  return std::make_unique<ResponsePicture>(values, file);
}

}  // namespace echoform::ui
