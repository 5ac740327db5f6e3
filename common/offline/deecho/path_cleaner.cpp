#include "common/offline/deecho/path_cleaner.hpp"

#include <algorithm>
#include <cmath>

namespace echoform {
namespace {

/// More rounds gain a little on the hardest rooms, and cost a tenth of the time each.
constexpr int most_file_rounds = 5;
/// The last stretch's path is fitted further if the candidate is this near it, and it saves so many nats a frame.
constexpr double same_path_s = 0.01;
constexpr double least_carried_saving = 5;
constexpr int carried_rounds = 2;
/// An echo that comes or goes more often than this in a stretch belongs to one of several talkers.
constexpr int most_copy_switches = 2;

}  // namespace

PathCleaner::PathCleaner(double rate, int max_samples)
    : grid_(rate), fitter_(slicer_, grid_, max_samples / rate), inverse_(slicer_, grid_, rate, 0) {}

std::optional<PathCandidate> PathCleaner::search(const EchoStretch& stretch) {
  PathWindow& window = fitter_.window();
  const int samples = grid_.decimate(stretch.input, window.input);
  window.prepare(samples, static_cast<double>(stretch.start) / grid_.full_rate).now();
  return fitter_.search().find(window.spectra).now();
}

bool PathCleaner::is_beyond_copies() {
  const bool takes_turns = path_->intermittent && fitter_.window().switches() > most_copy_switches;
  return path_->diffuse || path_->drifts() || takes_turns;
}

std::optional<PathCleaner::Heard> PathCleaner::listen(const EchoStretch& stretch) {
  const auto candidate = search(stretch);
  if (!candidate) return std::nullopt;
  return Heard{candidate->lag / grid_.rate, candidate->prominence};
}

void PathCleaner::widen() {
  const auto second = fitter_.search().find(fitter_.window().residual).now();
  if (!second) return;
  auto wider = std::make_unique<Path>(*path_);
  if (fitter_.widen(*second, *wider).now()) {
    path_.swap(wider);
  } else {
    fitter_.measure(*path_).now();
  }
}

PathFitter::Verdict PathCleaner::fit(PathCandidate candidate) {
  PathWindow& window = fitter_.window();
  const double expected_s = path_->delay_at(window.time_of(window.frames() / 2.0));
  if (!path_->empty() && path_->smeared && std::abs(expected_s - candidate.lag / grid_.rate) < same_path_s) {
    Evidence evidence = fitter_.measure(*path_).now();
    if (path_->intermittent) evidence = fitter_.measure(*path_).now();
    const bool holds = path_->intermittent || !fitter_.is_intermittent();
    if (holds && evidence.per_frame() > least_carried_saving) {
      fitter_.settle(*path_, evidence, carried_rounds).now();
      return PathFitter::Verdict::fitted;
    }
  }
  const PathFitter::Verdict verdict = fitter_.fit(candidate, *path_, most_file_rounds).now();
  if (verdict == PathFitter::Verdict::no_echo) path_->outline() = {};
  if (verdict == PathFitter::Verdict::fitted && path_->smeared) {
    widen();
    fitter_.settle(*path_, window.evidence(window.whole()), most_file_rounds).now();
  }
  return verdict;
}

void PathCleaner::render(const EchoStretch& stretch, std::span<float> output) {
  std::vector<float> samples(std::min<size_t>(inverse_.reach(), stretch.cleaned_before.size()));
  stretch.source_before(path_->feedback, samples);
  inverse_.reset();
  for (const float sample : samples) inverse_.source().write(&sample, 1);
  inverse_.load(*path_).now();
  inverse_.start(static_cast<double>(stretch.start) / grid_.full_rate).now();

  const auto presence_at = [this](int sample) {
    return fitter_.window().presence_at(static_cast<double>(sample) / grid_.decimation);
  };
  const auto total = static_cast<int>(output.size());
  for (int done = 0, count = 0; done < total; done += count) {
    count = std::min({inverse_.frames_predicted(), total - done, max_frames});
    inverse_.subtract(&stretch.input[done], presence_at(done), presence_at(done + count), &output[done], count);
  }
}

FoundEcho PathCleaner::describe(const EchoStretch& stretch) {
  PathWindow& window = fitter_.window();
  const double length_s = stretch.kept / grid_.full_rate;
  FoundEcho found{path_->described_at(window.time_of(0) + length_s / 2), 0, length_s};
  if (!path_->intermittent) return found;
  const std::span presence = std::span(window.presence).first(window.frames());
  const auto is_present = [](float share) { return share == 1; };
  const auto first = std::find_if(presence.begin(), presence.end(), is_present) - presence.begin();
  const auto after_last = std::find_if(presence.rbegin(), presence.rend(), is_present) - presence.rbegin();
  const double hop_s = grid_.hop / grid_.rate;
  found.from_s = std::min(static_cast<double>(first) * hop_s, length_s);
  found.to_s = std::clamp(static_cast<double>(window.frames() + 2 - after_last) * hop_s, found.from_s, length_s);
  return found;
}

Cleaning PathCleaner::clean(const EchoStretch& stretch, std::span<float> output) {
  const auto candidate = search(stretch);
  if (!candidate) return {};
  const PathFitter::Verdict verdict = fit(*candidate);
  if (verdict == PathFitter::Verdict::no_echo) return {};
  Cleaning cleaning{.echoes = {describe(stretch)}, .changed = verdict == PathFitter::Verdict::fitted};
  cleaning.echoes[0].removed = cleaning.changed;
  if (cleaning.changed) render(stretch, output);
  return cleaning;
}

}  // namespace echoform
