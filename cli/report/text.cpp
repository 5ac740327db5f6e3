#include "cli/report/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "cli/report/echo_words.hpp"
#include "cli/report/room_words.hpp"
#include "common/removers/deecho/echo.hpp"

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

Facts response_facts(const Analysis& analysis, const Acoustics& acoustics) {
  const DecayMeasures& measures = acoustics.broadband.measures;
  const auto rt60_s = analysis.rt60_s();
  Facts facts{
      {"RT60", rt60_s ? fmt::format("{:.2f} s (from {})", *rt60_s, measures.t30_s ? "T30" : "T20") : "unknown"}};
  if (measures.range_db < Decay::t30_range_db) {
    facts.push_back(
        {"", fmt::format("The decay range of {:.0f} dB is too small for some figures: EDT needs {} dB, T20 {} dB and "
                         "T30 {} dB. Record "
                         "a louder impulse, or a longer tail.",
                         measures.range_db, Decay::edt_range_db, Decay::t20_range_db, Decay::t30_range_db)});
  }
  if (const auto& size = acoustics.size) {
    facts.push_back(
        {"Room size", fmt::format("{:.0f} to {:.0f} m3, or {:.0f} to {:.0f} m long, assuming {}.", size->least_m3,
                                  size->most_m3, size->least_length_m, size->most_length_m, RoomSize::assumptions)});
  }
  facts.push_back({"", "A dash stands for a figure that this response cannot support."});
  return facts;
}

std::string decay_sentence(const Analysis& analysis) {
  if (!analysis.acoustics) return room_verdict(analysis.room);
  const auto rt60_s = analysis.rt60_s();
  return rt60_s ? decay_verdict(*rt60_s) : "There is no steady decay to measure.";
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

std::string verdict(const Analysis& analysis) {
  if (!analysis.levels.peak_dbfs) return "This is silent.";
  std::vector sentences{echoes_verdict(analysis.echoes), decay_sentence(analysis)};
  if (analysis.bleed) sentences.emplace_back("Its channels are microphones that hear each other.");
  std::erase(sentences, "");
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

Facts facts_of(const Analysis& analysis) {
  Facts facts{{"Length", fmt::format("{:.2f} s, {} channel{}, {} Hz", analysis.length_s, analysis.channels,
                                     analysis.channels == 1 ? "" : "s", analysis.rate)},
              {"Peak", figure(analysis.levels.peak_dbfs, 1, " dBFS")}};
  if (analysis.acoustics) {
    append(facts, response_facts(analysis, *analysis.acoustics));
    return facts;
  }
  facts.push_back({"Loudness", figure(analysis.levels.loudness_lufs, 1, " LUFS")});
  Extent heard{analysis.length_s, analysis.channels};
  if (const auto& part = analysis.sampled) {
    heard.length_s = part->to_s - part->from_s;
    facts.push_back({"Checked", fmt::format("{:.0f} s of it, from {:.0f} s on", heard.length_s, part->from_s)});
  }
  append(facts, echoes_found(analysis.echoes, heard));
  append(facts, room_found(analysis.room, heard));
  if (analysis.mended) return facts;
  const auto mend = mend_command(analysis);
  facts.push_back(mend ? Fact{"To mend it", *mend} : Fact{"", "Nothing needs mending."});
  return facts;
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
    paragraphs.push_back(fmt::format("{}\n{}\n{}", analysis.name, verdict(analysis), as_lines(facts_of(analysis))));
    for (const Table& table : tables(analysis)) paragraphs.push_back(aligned(table));
  }
  if (analyses.size() == 2) paragraphs.push_back(comparison(analyses[0], analyses[1]) + "\n");
  return fmt::format("{}", fmt::join(paragraphs, "\n"));
}

}  // namespace echoform::cli
