// What is found out about a recording or a response, for the text, the JSON and the page.
#pragma once

#include <string>

#include "cli/pipeline.hpp"
#include "common/measure/acoustics.hpp"
#include "common/measure/levels.hpp"
#include "common/measure/spectra.hpp"
#include "common/offline/deecho/echo_cleaner.hpp"
#include "common/offline/dereverb/reverb_cleaner.hpp"

namespace echoform::cli {

inline constexpr double excerpt_s = 8;
inline constexpr double longest_response_s = 65;

/// What only the page needs.
struct Pictures {
  /// Lowest and highest samples of equal stretches, in turn.
  std::vector<float> outline;
  double excerpt_start_s = 0;
  std::vector<float> excerpt;
  Binned<float> mean_spectrum;
  std::vector<double> autocorrelation;
};

struct Analysis {
  std::string name;
  double rate = 0;
  int channels = 0;
  double length_s = 0;
  Levels levels;
  std::vector<FoundEcho> echoes;
  FoundRoom room;
  /// Whether its channels are microphones that hear each other.
  bool bleed = false;
  /// Whether the echoes and the room have been looked for; and if only in a part, where. Their times count from there.
  bool diagnosed = false;
  std::optional<TimeSpan> sampled;
  Pictures pictures;
  /// By the run that makes this report, so no mend is to be offered.
  bool mended = false;

  // Of an impulse response only.
  std::optional<Acoustics> acoustics;
  /// The first channel, and its transform.
  std::vector<float> response;
  Binned<std::complex<float>> frequency_response;

  [[nodiscard]] std::optional<double> rt60_s() const { return acoustics ? acoustics->rt60_s() : room.rt60_s; }
};

/// Length, levels, echoes and room, and if asked the pictures. The excerpt is `before`'s stretch of time, or the
/// loudest.
Analysis analyse_recording(const std::string& name, const Spool& track, bool with_pictures,
                           const Analysis* before = nullptr);
/// For the page of `clean`, which must not take as long again as the cleaning. What that finds completes `before`, and
/// of the result only a part is listened to.
Analysis analyse_before_cleaning(const std::string& name, const Spool& track, const CleanSettings& settings);
Analysis analyse_after_cleaning(const std::string& name, const Spool& track, const Findings& found, Analysis& before);
/// Throws if it is over `longest_response_s`.
void check_response_length(const std::string& name, double length_s);
/// A file's phase counts from its direct sound, a chain's from the impulse.
enum class PhaseOrigin { onset, start };
Analysis analyse_response(const std::string& name, const Track& track, PhaseOrigin origin);

/// Magnitude in dB and phase in degrees at the nearest bin.
std::pair<double, double> response_at(const Analysis& analysis, double hz);
/// The command that would mend a recording, or nothing if none is needed.
std::optional<std::string> mend_command(const Analysis& analysis);

}  // namespace echoform::cli
