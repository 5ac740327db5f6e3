#include "cli/report/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <numbers>

#include "cli/pipeline.hpp"
#include "cli/spool.hpp"
#include "cli/terminal.hpp"
#include "common/offline/deecho/textbook.hpp"
#include "common/offline/parallel.hpp"
#include "common/removers/deecho/echo.hpp"
#include "media/output_format.hpp"
#include "media/sniff.hpp"

namespace echoform::cli {
namespace {

std::vector<float> outline_of(const Track& track) {
  constexpr int64_t stretches = 1200;
  std::vector<float> outline;
  std::vector<float> samples(track.frames() / stretches + 1);
  for (int64_t k = 0; k < stretches; ++k) {
    float lowest = INFINITY;
    float highest = -INFINITY;
    for (int channel = 0; channel < track.channels(); ++channel) {
      track.read(channel, track.frames() * k / stretches, samples);
      lowest = std::min(lowest, *std::min_element(samples.begin(), samples.end()));
      highest = std::max(highest, *std::max_element(samples.begin(), samples.end()));
    }
    outline.insert(outline.end(), {lowest, highest});
  }
  return outline;
}

std::string shell_word(const std::string& word) {
  if (word.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789./_-+") ==
      std::string::npos)
    return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

/// A video stays one. Sound goes to WAV, so that it is not compressed a second time.
std::string cleaned_name(std::filesystem::path input) {
  const bool video = media::guess_kind(input) == media::Guess::video;
  const std::string extension = video ? media::writable_name(input).extension().string() : ".wav";
  return input.replace_extension().string() + "-clean" + extension;
}

Analysis measured(const std::string& name, const Track& track, const Speakers& speakers = {}) {
  const double length_s = static_cast<double>(track.frames()) / track.rate();
  return {name, track.rate(), track.channels(), length_s,
          measure_levels(track, excerpt_s, Progress("measuring").callback(), speakers)};
}

Analysis measured_and_drawn(const std::string& name, const Spool& track, const Analysis* before) {
  Analysis analysis;
  Pictures pictures;
  in_parallel(2, available_cores(), [&](int part) {
    if (part == 0) {
      const auto lags = static_cast<int>(1.05 * longest_echo_s * track.rate());
      pictures.autocorrelation = autocorrelation(track, lags, [](double) { throw_if_stopped(); });
      return;
    }
    analysis = measured(name, track, track.speakers());
    pictures.outline = outline_of(track);
    pictures.mean_spectrum = mean_spectrum(track);
  });
  const bool shares_time = before != nullptr && before->pictures.excerpt_start_s < analysis.length_s;
  pictures.excerpt_start_s = shares_time ? before->pictures.excerpt_start_s
                                         : static_cast<double>(analysis.levels.loudest_start) / track.rate();
  pictures.excerpt.resize(
      static_cast<size_t>(std::min(excerpt_s, analysis.length_s - pictures.excerpt_start_s) * track.rate()));
  track.read(0, std::lround(pictures.excerpt_start_s * track.rate()), pictures.excerpt);
  analysis.pictures = std::move(pictures);
  return analysis;
}

void take_findings(Analysis& analysis, const Findings& found) {
  analysis.echoes = found.echoes.value_or(std::vector<FoundEcho>());
  analysis.room = found.room.value_or(FoundRoom());
  analysis.diagnosed = true;
}

/// The room is heard best once the echoes are out of the way, so the pipeline runs on a copy.
void add_diagnosis(Analysis& analysis, const Track& track) {
  const TimeSpan part = analysis.sampled.value_or(TimeSpan{0, analysis.length_s});
  Spool copy(track.rate(), track.channels());
  copy_track(track, copy, std::llround(part.from_s * track.rate()), std::llround(part.to_s * track.rate()));
  analysis.bleed = has_bleed(copy);
  Progress progress;
  const auto show = [&](std::string_view stage, double share) {
    progress.update(fmt::format("listening: {}", stage), share);
  };
  take_findings(analysis, run_pipeline(copy, {.amount = 0, .threads = available_cores()}, show));
}

}  // namespace

Analysis analyse_recording(const std::string& name, const Spool& track, bool with_pictures, const Analysis* before) {
  Analysis analysis = with_pictures ? measured_and_drawn(name, track, before) : measured(name, track, track.speakers());
  add_diagnosis(analysis, track);
  return analysis;
}

Analysis analyse_before_cleaning(const std::string& name, const Spool& track, const CleanSettings& settings) {
  Analysis analysis = measured_and_drawn(name, track, nullptr);
  const bool finds_the_same =
      settings.echoes && !settings.by_textbook && settings.room && !settings.bleed && settings.reference == nullptr;
  if (!finds_the_same) add_diagnosis(analysis, track);
  return analysis;
}

Analysis analyse_after_cleaning(const std::string& name, const Spool& track, const Findings& found, Analysis& before) {
  constexpr double least_sampled_s = 8;
  constexpr double sampled_share = 0.06;
  if (!before.diagnosed) take_findings(before, found);
  Analysis analysis = measured_and_drawn(name, track, &before);
  const double length_s = std::max(least_sampled_s, sampled_share * analysis.length_s);
  const double from_s = std::min(analysis.pictures.excerpt_start_s, analysis.length_s - length_s);
  if (2 * length_s < analysis.length_s) analysis.sampled = TimeSpan{from_s, from_s + length_s};
  add_diagnosis(analysis, track);
  return analysis;
}

void check_response_length(const std::string& name, double length_s) {
  if (length_s > longest_response_s)
    throw std::runtime_error(fmt::format("'{}' is over {} s long; trim it to one impulse, or leave out --impulse", name,
                                         longest_response_s));
}

Analysis analyse_response(const std::string& name, const Track& track, PhaseOrigin origin) {
  Analysis analysis = measured(name, track);
  check_response_length(name, analysis.length_s);
  std::vector channels(std::min(track.channels(), 4), std::vector<float>(track.frames()));
  for (size_t k = 0; k < channels.size(); ++k) track.read(static_cast<int>(k), 0, channels[k]);
  const Acoustics& acoustics = analysis.acoustics.emplace(measure_acoustics(channels, track.rate()));
  for (const Reflection& reflection : acoustics.reflections) {
    if (reflection.delay_s >= shortest_echo_s && std::abs(reflection.strength) >= 0.1)
      analysis.echoes.push_back({{reflection.delay_s, reflection.strength}, 0, analysis.length_s});
  }
  analysis.response = std::move(channels[0]);
  analysis.frequency_response =
      frequency_response(analysis.response, origin == PhaseOrigin::onset ? acoustics.onset : 0, track.rate());
  return analysis;
}

std::pair<double, double> response_at(const Analysis& analysis, double hz) {
  const auto& [bin_hz, values] = analysis.frequency_response;
  const std::complex<double> value = values[std::min<size_t>(std::lround(hz / bin_hz), values.size() - 1)];
  return {20 * std::log10(std::abs(value) + 1e-10), std::arg(value) * 180 / std::numbers::pi};
}

std::optional<std::string> mend_command(const Analysis& analysis) {
  const bool has_echo = std::ranges::any_of(analysis.echoes, &FoundEcho::removed);
  if (analysis.acoustics || (!has_echo && !analysis.room.reverberant && !analysis.room.noisy && !analysis.bleed))
    return std::nullopt;
  const std::string input =
      analysis.name.starts_with('-') && analysis.name != "-" ? "./" + analysis.name : analysis.name;
  const std::string output = input == "-" ? "clean.wav" : cleaned_name(input);
  const char* only = has_echo || analysis.bleed ? "" : " --only reverb";
  return fmt::format("echoform clean {} {}{}{}{}", shell_word(input), shell_word(output),
                     analysis.room.reverberant ? only : " --only echo", analysis.room.noisy ? " --noise" : "",
                     analysis.bleed ? " --bleed" : "");
}

}  // namespace echoform::cli
