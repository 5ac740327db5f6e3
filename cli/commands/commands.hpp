// Each command's options and entry point. Failures throw.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chain/text/chain_text.hpp"

namespace echoform::cli {

struct ChainOptions {
  std::vector<std::string> words;
  std::string file;

  /// The file's effects, then the words'. Throws UsageError if there are none and `required` is set.
  [[nodiscard]] std::vector<host::EffectWords> parse(bool required) const;
};

void list(const std::string& effect);

struct RenderOptions {
  std::string input, output;
  std::string reference;
  std::optional<double> tempo_bpm;
  bool stereo = false;
  bool no_tail = false;
  bool normalize = false;
  bool force = false;
  ChainOptions chain;
};
void render(const RenderOptions& options);

/// How much reverb is removed unless the user says otherwise.
float usual_amount();

struct CleanOptions {
  /// IN and OUT, or with `into`, all inputs.
  std::vector<std::string> files;
  std::string into;
  /// 0 for as many as there are cores.
  int jobs = 0;
  bool force = false;
  bool bleed = false;
  std::string only, html, reference;
  std::string method = "best";
  float amount = usual_amount();
  /// As typed; empty without `--noise`.
  std::string noise;
  bool sets_loudness = false;
  /// Nothing for the input's own.
  std::optional<double> loudness_lufs;

  /// From 0 to 1. Throws UsageError.
  [[nodiscard]] float noise_amount() const;
  /// From "keep" or a number. Throws UsageError.
  void set_loudness(const std::string& text);
};
void clean(const CleanOptions& options);

struct ReportOptions {
  bool json = false;
  std::string html;
};

struct AnalyzeOptions {
  std::vector<std::string> files;
  bool impulse = false;
  ReportOptions report;
};
void analyze(const AnalyzeOptions& options);

struct ResponseOptions {
  int rate = 48000;
  ReportOptions report;
  ChainOptions chain;
};
void response(const ResponseOptions& options);

struct LiveOptions {
  std::vector<std::string> inputs, outputs, references;
  bool no_connect = false;
  bool stereo = false;
  std::string name = "echoform";
  std::string play, record, control;
  ChainOptions chain;
};
void run_live(const LiveOptions& options);

struct MicrophoneOptions {
  std::string action, source, speakers;
  std::vector<std::string> controls;
};
void microphone(const MicrophoneOptions& options);

struct SendOptions {
  std::string socket;
  std::vector<std::string> words;
};
void send(const SendOptions& options);

}  // namespace echoform::cli
