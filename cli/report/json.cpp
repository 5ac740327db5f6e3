#include "cli/report/json.hpp"

#include <nlohmann/json.hpp>

#include "cli/report/text.hpp"
#include "common/removers/deecho/echo.hpp"

namespace echoform::cli {
namespace {

using Json = nlohmann::ordered_json;

Json number(std::optional<double> value, double scale = 1) {
  return value ? Json(std::round(*value * scale * 1e5) / 1e5) : Json();
}

Json arrival(double delay_s, double strength) {
  return {{"delay_ms", number(delay_s, 1000)},
          {"strength", number(strength)},
          {"extra_path_m", number(delay_s, sound_speed_m_s)},
          {"wall_m", number(delay_s, sound_speed_m_s / 2)}};
}

Json measures_json(const DecayMeasures& m) {
  return {{"edt_s", number(m.edt_s)},
          {"t20_s", number(m.t20_s)},
          {"t30_s", number(m.t30_s)},
          {"c50_db", number(m.c50_db)},
          {"c80_db", number(m.c80_db)},
          {"d50", number(m.d50)},
          {"drr_db", number(m.direct_to_reverberant_db)},
          {"delay_spread_ms", number(m.delay_spread_s, 1000)},
          {"range_db", number(m.range_db)}};
}

void add_acoustics(Json& json, const Analysis& analysis, const Acoustics& acoustics) {
  json["broadband"] = measures_json(acoustics.broadband.measures);
  for (const char* key : {"octaves", "reflections", "response"}) json[key] = Json::array();
  for (const auto& octave : acoustics.octaves) {
    json["octaves"].push_back({{"hz", octave.hz}});
    json["octaves"].back().update(measures_json(octave.measures));
  }
  for (const auto& reflection : acoustics.reflections)
    json["reflections"].push_back(arrival(reflection.delay_s, reflection.strength));
  for (int step = -136; step <= 104; ++step) {
    const double hz = 1000 * std::exp2(step / 24.0);
    const auto [magnitude, phase] = response_at(analysis, hz);
    if (hz < analysis.rate / 2)
      json["response"].push_back(
          {{"hz", number(hz)}, {"magnitude_db", number(magnitude)}, {"phase_deg", number(phase)}});
  }
  json["room_size"] = nullptr;
  if (const auto& size = acoustics.size) {
    json["room_size"] = {{"volume_m3", {number(size->least_m3), number(size->most_m3)}},
                         {"length_m", {number(size->least_length_m), number(size->most_length_m)}},
                         {"assumptions", RoomSize::assumptions}};
  }
}

Json spans_json(const std::vector<TimeSpan>& spans) {
  Json list = Json::array();
  for (const TimeSpan& span : spans) list.push_back({{"from_s", number(span.from_s)}, {"to_s", number(span.to_s)}});
  return list;
}

Json analysis_json(const Analysis& analysis) {
  Json json{{"name", analysis.name},
            {"verdict", verdict(analysis)},
            {"rate_hz", static_cast<int>(analysis.rate)},
            {"channels", analysis.channels},
            {"length_s", number(analysis.length_s)},
            {"peak_dbfs", number(analysis.levels.peak_dbfs)},
            {"loudness_lufs", number(analysis.levels.loudness_lufs)},
            {"rt60_s", number(analysis.rt60_s())},
            {"echoes", Json::array()}};
  for (const FoundEcho& echo : analysis.echoes) {
    Json& entry = json["echoes"].emplace_back(arrival(echo.delay_s, echo.strength));
    if (analysis.acoustics) continue;
    constexpr std::array kinds{"copy", "doubling", "smeared"};
    entry.update({{"kind", kinds.at(static_cast<size_t>(echo.kind))},
                  {"muffled", echo.muffled},
                  {"feedback", number(echo.feedback)},
                  {"drift_ppm", number(echo.drift_ppm)},
                  {"intermittent", echo.intermittent},
                  {"removable", echo.removed},
                  {"reduction_db", number(echo.reduction_db)},
                  {"from_s", number(echo.from_s)},
                  {"to_s", number(echo.to_s)},
                  {"channels", Json::array()}});
    for (const int channel : echo.channels) entry["channels"].push_back(channel + 1);
  }
  if (analysis.acoustics) {
    add_acoustics(json, analysis, *analysis.acoustics);
  } else {
    const auto mend = mend_command(analysis);
    json.update({{"reverberant", analysis.room.reverberant},
                 {"music", analysis.room.music},
                 {"reverb_spans", spans_json(analysis.room.in_room)},
                 {"music_spans", spans_json(analysis.room.in_music)},
                 {"bleed", analysis.bleed},
                 {"noisy", analysis.room.noisy},
                 {"noise_under_db", number(analysis.room.noise_under_db)},
                 {"mend", mend ? Json(*mend) : Json()}});
  }
  return json;
}

}  // namespace

std::string json_report(const std::vector<Analysis>& analyses) {
  Json json = analysis_json(analyses[0]);
  if (analyses.size() > 1) json["other"] = analysis_json(analyses[1]);
  // A file's name need not be UTF-8.
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace echoform::cli
