#include "cli/report/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "cli/report/chart.hpp"
#include "cli/report/embed.hpp"

namespace echoform::cli {
namespace {

using Analyses = std::vector<Analysis>;
constexpr double heat_range_db = 80;

double decibels(double power) { return 10 * std::log10(power + 1e-30); }

template <class Measure>
double largest(const Analyses& analyses, double least, Measure measure) {
  for (const Analysis& analysis : analyses) least = std::max<double>(least, measure(analysis));
  return least;
}

template <class Draw>
Figure each(const Analyses& analyses, std::string title, std::string caption, Draw draw) {
  Figure figure{std::move(title), std::move(caption), {}};
  for (const Analysis& analysis : analyses) figure.panels.push_back(draw(analysis));
  return figure;
}

double shared_peak(const Analyses& analyses) {
  return largest(analyses, 1e-6,
                 [](const Analysis& a) { return std::pow(10.0, a.levels.peak_dbfs.value_or(-200) / 20); });
}

Axis amplitude_axis(const Analyses& analyses) {
  return {-1.05 * shared_peak(analyses), 1.05 * shared_peak(analyses), "Amplitude (full scale = 1)"};
}

Axis frequency_axis(const Analyses& analyses, double from_hz) {
  return {from_hz, std::min(20000.0, largest(analyses, 0, [](const Analysis& a) { return a.rate / 2; })),
          "Frequency (Hz)", true};
}

/// From a round number above the largest power.
Axis level_axis(double top_power, double range_db, const char* title) {
  const double top = 10 * std::ceil(decibels(top_power) / 10 + 0.1);
  return {top - range_db, top, title};
}

std::span<const float> sound_of(const Analysis& analysis) {
  return analysis.acoustics ? analysis.response : analysis.pictures.excerpt;
}

Figure players(const Analyses& analyses) {
  const auto gain = static_cast<float>(0.8 / shared_peak(analyses));
  return each(
      analyses, "Listen",
      analyses[0].acoustics ? "The response itself."
                            : "A short excerpt of the first channel. Where there are two, both have the same gain.",
      [&](const Analysis& a) {
        const auto sound = sound_of(a).first(std::min(sound_of(a).size(), static_cast<size_t>(excerpt_s * a.rate)));
        return fmt::format(R"(<audio controls src="{}"></audio>)", sound_uri(sound, a.rate, gain));
      });
}

Figure spectrograms(const Analyses& analyses, double seconds, const std::string& caption) {
  constexpr int width = 720;
  constexpr int height = 240;
  const Axis frequency = frequency_axis(analyses, 80);
  const auto columns_of = [&](const Analysis& a) {
    std::vector<float> sound(sound_of(a).begin(), sound_of(a).end());
    sound.resize(static_cast<size_t>(seconds * a.rate));
    return spectrogram(sound, a.rate, width);
  };
  const double top_db = decibels(largest(analyses, 1e-20, [&](const Analysis& a) {
    float top = 0;
    for (const auto& column : columns_of(a))
      top = std::max(top, *std::max_element(column.values.begin(), column.values.end()));
    return top;
  }));
  return each(analyses, "Spectrogram", caption, [&](const Analysis& a) {
    const auto columns = columns_of(a);
    std::vector<float> heat;
    for (int row = 0; row < height; ++row) {
      for (const auto& [bin_hz, powers] : columns) {
        const double bin = frequency.value((row + 0.5) / height) / bin_hz;
        const auto below = static_cast<size_t>(bin);
        const double level = below + 1 < powers.size() ? std::lerp(decibels(powers[below]), decibels(powers[below + 1]),
                                                                   bin - std::floor(bin))
                                                       : -300;
        heat.push_back(static_cast<float>(1 + (level - top_db) / heat_range_db));
      }
    }
    const double start_s = a.pictures.excerpt_start_s;
    return Chart{{start_s, start_s + seconds, "Time (s)"}, frequency}.picture(heat_map_uri(heat, width),
                                                                              "Spectrogram") +
           fmt::format(R"(<div class="legend">{:.0f} dB<span></span>{:.0f} dB</div>)", top_db - heat_range_db, top_db);
  });
}

Figure autocorrelations(const Analyses& analyses) {
  const double latest_s = largest(analyses, 0, [](const Analysis& a) {
    double latest = 0;
    for (const auto& echo : a.echoes) latest = std::max(latest, echo.delay_s);
    return latest;
  });
  const Axis lag{0, latest_s > 0 ? std::min(2100.0, 1800 * latest_s) : 2000, "Delay (ms)"};
  return each(analyses, "Autocorrelation",
              "How much the sound resembles itself a moment later. An echo is a spike at its delay; the cluster near "
              "zero is the voice's pitch.",
              [&](const Analysis& a) {
                Chart chart{lag, {-0.7, 0.7, "Correlation (1 = identical)"}};
                for (const auto& echo : a.echoes)
                  chart.marks.push_back({1000 * echo.delay_s, fmt::format("{:.1f} ms", 1000 * echo.delay_s)});
                const auto& r = a.pictures.autocorrelation;
                return chart.line(r.size(), 1000 / a.rate, [&](size_t k) { return r[k] / (r[0] + 1e-30); });
              });
}

std::vector<Figure> recording_figures(const Analyses& analyses) {
  const Axis time{0, largest(analyses, 1e-3, [](const Analysis& a) { return a.length_s; }), "Time (s)"};
  const double top = largest(analyses, 1e-12, [](const Analysis& a) {
    return *std::max_element(a.pictures.mean_spectrum.values.begin(), a.pictures.mean_spectrum.values.end());
  });
  return {
      players(analyses),
      each(analyses, "Waveform", "The whole recording. Echo and reverb fill the gaps between words.",
           [&](const Analysis& a) {
             const auto& outline = a.pictures.outline;
             return Chart{time, amplitude_axis(analyses)}.line(
                 outline.size(), std::max(a.length_s, 1e-9) / static_cast<double>(outline.size()),
                 [&](size_t k) { return outline[k]; });
           }),
      spectrograms(analyses, std::min(excerpt_s, time.to),
                   "The excerpt. A room smears each sound to the right; an echo repeats it."),
      autocorrelations(analyses),
      each(analyses, "Magnitude spectrum", "The mean over the whole recording.",
           [&](const Analysis& a) {
             const auto& spectrum = a.pictures.mean_spectrum;
             return Chart{frequency_axis(analyses, 20), level_axis(top, 80, "Level (dBFS)")}.line(
                 spectrum.values.size(), spectrum.bin_hz, [&](size_t k) { return decibels(spectrum.values[k]); });
           }),
  };
}

std::vector<Figure> response_figures(const Analyses& analyses) {
  const double seconds = 1.03 * largest(analyses, 0.01, [](const Analysis& a) { return a.length_s; });
  const Axis time{0, seconds, "Time (s)"};
  const double top = largest(analyses, 1e-12, [](const Analysis& a) {
    float highest = 0;
    for (const auto value : a.frequency_response.values) highest = std::max(highest, std::norm(value));
    return highest;
  });
  const auto over_frequency = [&](const Axis& y, double (*measure)(std::complex<double>)) {
    return [&analyses, y, measure](const Analysis& a) {
      const auto& response = a.frequency_response;
      return Chart{frequency_axis(analyses, 20), y}.line(response.values.size(), response.bin_hz,
                                                         [&](size_t k) { return measure(response.values[k]); });
    };
  };
  return {
      players(analyses),
      each(analyses, "Impulse response", "The first channel.",
           [&](const Analysis& a) {
             return Chart{time, amplitude_axis(analyses)}.line(a.response.size(), 1 / a.rate,
                                                               [&](size_t k) { return a.response[k]; });
           }),
      each(analyses, "Early reflections", "The first 100 ms, with the reflections that stand out.",
           [&](const Analysis& a) {
             Chart chart{{-2, 100, "Time after the direct sound (ms)"}, amplitude_axis(analyses)};
             for (const auto& reflection : a.acoustics->reflections)
               chart.marks.push_back({1000 * reflection.delay_s, fmt::format("{:.1f} ms", 1000 * reflection.delay_s)});
             const auto early = std::span(a.response).subspan(a.acoustics->onset);
             return chart.line(early.size(), 1000 / a.rate, [&](size_t k) { return early[k]; });
           }),
      each(analyses, "Decay curve",
           "The energy that is still to come, until the noise takes over. A straight line is an even decay.",
           [&](const Analysis& a) {
             const auto& curve = a.acoustics->broadband.curve_db;
             return Chart{time, {-80, 2, "Energy left (dB)"}}.line(curve.size(), 1 / a.rate,
                                                                   [&](size_t k) { return curve[k]; });
           }),
      spectrograms(analyses, seconds, "How long each frequency rings."),
      each(analyses, "Magnitude response", "Where peaks and dips lie closer than a pixel, the band shows their range.",
           over_frequency(level_axis(top, 60, "Gain (dB)"),
                          [](std::complex<double> value) { return decibels(std::norm(value)); })),
      each(analyses, "Phase response", "Wrapped to half a turn either way.",
           over_frequency({-180, 180, "Phase (degrees)"},
                          [](std::complex<double> value) { return std::arg(value) * 180 / std::numbers::pi; })),
  };
}

}  // namespace

std::vector<Figure> figures(const Analyses& analyses) {
  return analyses[0].acoustics ? response_figures(analyses) : recording_figures(analyses);
}

}  // namespace echoform::cli
