#include "cli/report/text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/echo/echo_model.hpp"

namespace echoform::cli {
namespace {

std::string figure(std::optional<double> value, int decimals, std::string_view unit = "", double scale = 1) {
  return value ? fmt::format("{:.{}f}{}", *value * scale, decimals, unit) : "-";
}

std::vector<std::string> measures_row(const std::string& band, const DecayMeasures& m) {
  return {band,
          figure(m.edt_s, 2),
          figure(m.t20_s, 2),
          figure(m.t30_s, 2),
          figure(m.c50_db, 1),
          figure(m.c80_db, 1),
          figure(m.d50, 0, "", 100),
          figure(m.direct_to_reverberant_db, 1),
          figure(m.delay_spread_s, 1, "", 1000),
          figure(m.range_db, 0)};
}

std::string room_in_words(double rt60_s) {
  if (rt60_s < 0.3) return "a very dry room";
  if (rt60_s < 0.55) return "a furnished room";
  if (rt60_s < 0.95) return "a bare or large room";
  return rt60_s < 2.5 ? "a hall or stairwell" : "a large church";
}

std::string response_text(const Analysis& analysis, const Acoustics& acoustics) {
  const DecayMeasures& measures = acoustics.broadband.measures;
  std::string text = analysis.rt60_s()
                         ? fmt::format("RT60: {:.2f} s (from {})\n", *analysis.rt60_s(), measures.t30_s ? "T30" : "T20")
                         : "RT60: unknown\n";
  if (measures.range_db < Decay::t30_range_db) {
    text += fmt::format(
        "The decay range of {:.0f} dB is too small for some figures: EDT needs {} dB, T20 {} dB and T30 {} dB. Record "
        "a louder impulse, or a longer tail.\n",
        measures.range_db, Decay::edt_range_db, Decay::t20_range_db, Decay::t30_range_db);
  }
  if (const auto& size = acoustics.size) {
    text += fmt::format("Room size: {:.0f} to {:.0f} m3, or {:.0f} to {:.0f} m long, assuming {}.\n", size->least_m3,
                        size->most_m3, size->least_length_m, size->most_length_m, RoomSize::assumptions);
  }
  return text + "A dash stands for a figure that this response cannot support.\n";
}

std::string aligned(const Table& table) {
  std::vector<size_t> widths(table[0].size());
  for (const auto& row : table)
    std::transform(row.begin(), row.end(), widths.begin(), widths.begin(),
                   [](const auto& cell, size_t width) { return std::max(cell.size(), width); });
  std::string text;
  for (const auto& row : table) {
    for (size_t k = 0; k < row.size(); ++k) text += fmt::format("{:>{}}", row[k], widths[k] + (k > 0 ? 2 : 0));
    text += "\n";
  }
  return text;
}

}  // namespace

std::string echoes_text(const Analysis& analysis) {
  std::string text = analysis.echoes.empty() ? "No echo found.\n" : "";
  for (const FoundEcho& echo : analysis.echoes) {
    const double path_m = echo.delay_s * sound_speed_m_s;
    text += fmt::format("Echo: delay {:.2f} ms, strength {:.3f}, extra path {:.1f} m (a wall {:.1f} m away)",
                        1000 * echo.delay_s, echo.strength, path_m, path_m / 2);
    if (echo.muffled) text += ", muffled";
    if (std::abs(echo.strength) > 1) text += ", louder than its source";
    if (echo.to_s - echo.from_s < analysis.length_s - 0.01)
      text += fmt::format(", from {:.1f} to {:.1f} s", echo.from_s, echo.to_s);
    for (size_t k = 0; k < echo.channels.size() && static_cast<int>(echo.channels.size()) < analysis.channels; ++k)
      text += fmt::format(", channel {}", echo.channels[k] + 1);
    text += "\n";
  }
  return text;
}

std::string room_text(const FoundRoom& room) {
  const std::string time = room.rt60_s ? fmt::format("RT60 {:.2f} s", *room.rt60_s) : "RT60 unknown";
  return room.reverberant ? fmt::format("Reverb: {}\n", time) : fmt::format("No reverb to remove ({}).\n", time);
}

std::string verdict(const Analysis& analysis) {
  if (!analysis.levels.peak_dbfs) return "This is silent.";
  std::vector<std::string> sentences;
  if (!analysis.echoes.empty()) {
    const FoundEcho& echo =
        *std::max_element(analysis.echoes.begin(), analysis.echoes.end(),
                          [](const auto& a, const auto& b) { return std::abs(a.strength) < std::abs(b.strength); });
    sentences.push_back(fmt::format("{} {:.0f} ms late, at {:.0f}% of the sound's level.",
                                    analysis.echoes.size() == 1
                                        ? "An echo comes"
                                        : fmt::format("Of {} echoes, the strongest comes", analysis.echoes.size()),
                                    1000 * echo.delay_s, 100 * std::abs(echo.strength)));
  }
  const bool rings = analysis.acoustics || analysis.room.reverberant;
  if (rings && analysis.rt60_s()) {
    sentences.push_back(fmt::format("Sound takes {:.1f} s to die away, as in {}.", *analysis.rt60_s(),
                                    room_in_words(*analysis.rt60_s())));
  } else if (rings) {
    sentences.emplace_back(analysis.acoustics ? "There is no steady decay to measure." : "A room can be heard.");
  }
  if (sentences.empty())
    return analysis.length_s < 2
               ? "This is too short to show an echo or a room. For a clap or a response, add --impulse."
               : "There is no echo and no reverb to remove.";
  return fmt::format("{}", fmt::join(sentences, " "));
}

std::string comparison(const Analysis& before, const Analysis& after) {
  std::string text = fmt::format("Echoes went from {} to {}", before.echoes.size(), after.echoes.size());
  if (before.rt60_s() && after.rt60_s())
    text += fmt::format(", RT60 from {:.2f} to {:.2f} s", *before.rt60_s(), *after.rt60_s());
  if (before.levels.loudness_lufs && after.levels.loudness_lufs)
    text +=
        fmt::format(", and loudness changed by {:+.1f} LU", *after.levels.loudness_lufs - *before.levels.loudness_lufs);
  return text + ".";
}

std::string summary_text(const Analysis& analysis) {
  std::string text =
      fmt::format("Length: {:.2f} s, {} channel{}, {} Hz\nPeak: {}\n", analysis.length_s, analysis.channels,
                  analysis.channels == 1 ? "" : "s", analysis.rate, figure(analysis.levels.peak_dbfs, 1, " dBFS"));
  if (analysis.acoustics) return text + response_text(analysis, *analysis.acoustics);
  text += fmt::format("Loudness: {}\n{}{}", figure(analysis.levels.loudness_lufs, 1, " LUFS"), echoes_text(analysis),
                      room_text(analysis.room));
  if (analysis.mended) return text;
  const auto mend = mend_command(analysis);
  return text + (mend ? "To mend it: " + *mend : "Nothing needs mending.") + "\n";
}

std::vector<Table> tables(const Analysis& analysis) {
  if (!analysis.acoustics) return {};
  Table measures{{"band", "EDT s", "T20 s", "T30 s", "C50 dB", "C80 dB", "D50 %", "DRR dB", "spread ms", "range dB"},
                 measures_row("all", analysis.acoustics->broadband.measures)};
  for (const auto& octave : analysis.acoustics->octaves)
    measures.push_back(measures_row(fmt::format("{} Hz", octave.hz), octave.measures));

  Table response{{"Hz"}, {"magnitude dB"}, {"phase deg"}};
  for (double hz = 62.5; hz < analysis.rate / 2 && hz < 20000; hz *= 2) {
    const auto [magnitude, phase] = response_at(analysis, hz);
    response[0].push_back(fmt::format("{}", hz));
    response[1].push_back(figure(magnitude, 1));
    response[2].push_back(figure(phase, 0));
  }

  Table reflections{{"reflection ms", "strength", "extra path m", "wall m"}};
  for (const auto& [delay_s, strength] : analysis.acoustics->reflections) {
    reflections.push_back({figure(delay_s, 2, "", 1000), figure(strength, 3), figure(delay_s * sound_speed_m_s, 2),
                           figure(delay_s * sound_speed_m_s / 2, 2)});
  }
  return reflections.size() > 1 ? std::vector{measures, reflections, response} : std::vector{measures, response};
}

std::string full_text(const std::vector<Analysis>& analyses) {
  std::vector<std::string> paragraphs;
  for (const Analysis& analysis : analyses) {
    paragraphs.push_back(fmt::format("{}\n{}\n{}", analysis.name, verdict(analysis), summary_text(analysis)));
    for (const Table& table : tables(analysis)) paragraphs.push_back(aligned(table));
  }
  if (analyses.size() == 2) paragraphs.push_back(comparison(analyses[0], analyses[1]) + "\n");
  return fmt::format("{}", fmt::join(paragraphs, "\n"));
}

}  // namespace echoform::cli
