#include "common/removers/deecho/copies/ringing.hpp"

#include <algorithm>
#include <cmath>

#include "common/blocks/vector/simd.hpp"
#include "common/removers/deecho/arrays.hpp"
#include "common/removers/deecho/copies/comparison.hpp"

namespace echoform {
namespace {

/// A weaker loop has stopped ringing within a few delays.
constexpr float least_ringing_gain = 0.5F;
/// Over this gain the ringing never fades, and can imitate almost anything for a few periods.
constexpr float endless_ringing_gain = 0.99F;
constexpr int least_stretches = 3;
constexpr int least_stretches_if_endless = 6;
/// The output's power is taken over blocks this long, down to this share of its mean.
constexpr double ringing_block_s = 0.005;
constexpr float ringing_floor = 1e-5F;
/// Hidden stretches are a whole number of delays, and several analysis frames, long.
constexpr double least_hidden_s = 0.15;
constexpr int ringing_steps = 3;
/// The hidden stretches must improve by so many standard deviations, and so many nats a frame.
constexpr double settling_significance = 4;
constexpr double settling_saving = 1;
/// Keeps the step small for samples of the state that the window says little about.
constexpr float step_damping = 1e-3F;
constexpr int clearing_slice = 4096;

/// Every second stretch is hidden from the fit, and then tests it. A stretch of 0 hides nothing.
bool is_hidden(double sample, double stretch) { return stretch > 0 && static_cast<int>(sample / stretch) % 2 == 0; }

}  // namespace

RingingRemover::RingingRemover(Slicer& its_slicer, CopyWindow& window)
    : Sliced{its_slicer},
      window_(window),
      block_(static_cast<int>(ringing_block_s * window.rate())),
      state_before_(window.state().size()),
      curvatures_(2 * window.state().size() + block_),
      costs_(window.make_costs()) {}

/// The inverse of the output's power.
float RingingRemover::weight_of(int block) noexcept {
  const float energy = energy_of(&window_.output()[block * block_], block_);
  const float relative_power = energy / static_cast<float>(block_) / window_.level();
  return 1 / (relative_power + ringing_floor);
}

/// Runs the weights through the inverse's loop, as powers, and returns these samples' results.
const float* RingingRemover::spread_curvature(const CopySet& copies, int start, int count, float weight) noexcept {
  if (start == 0) first_curvature_ = 0;
  if (start + count - first_curvature_ > std::ssize(curvatures_)) {
    const auto reach = static_cast<int>(state_before_.size());
    std::copy_n(&curvatures_[start - reach - first_curvature_], reach, curvatures_.begin());
    first_curvature_ = start - reach;
  }
  float* curvature = &curvatures_[start - first_curvature_];
  std::fill_n(curvature, count, weight);
  for (const Copy& copy : copies) {
    const auto delay = static_cast<int>(std::lround(copy.delay));
    const int first = std::clamp(delay - start, 0, count);
    simd::vectorised(count - first, [=, squared = copy.gain * copy.gain](int i) {
      curvature[first + i] += squared * curvature[first + i - delay];
    });
  }
  return curvature;
}

/// One step of weighted least squares. The gradient is the weighted output, run through the same inverse backwards in
/// time. So `start` counts back from the window's end, through the window and on into the state.
Task<> RingingRemover::step(const CopySet& copies, double stretch) {
  co_await window_.cancel(copies);
  const std::span state = window_.state();
  for (int done = 0; done < std::ssize(state); done += clearing_slice) {
    std::fill_n(&window_.scratch()[done], std::min<size_t>(clearing_slice, state.size() - done), 0.0F);
    co_await slicer.spend(400);
  }
  const int heard = window_.samples() / block_ * block_;
  const int end = heard + static_cast<int>(copies.longest_delay());
  for (int start = 0; start < end; start += block_) {
    const int count = std::min(block_, end - start);
    const int block = (heard - start) / block_ - 1;
    const bool counts = start < heard && !is_hidden((block + 0.5) * block_, stretch);
    const float weight = counts ? weight_of(block) : 0;
    float* newest = window_.source().data() + heard - 1 - start;
    float* gradient = &window_.scratch()[state.size() + start];
    simd::vectorised(count, [=](int i) { gradient[i] = weight * newest[-i]; });
    copies.run_loop(gradient, gradient, count);
    const float* curvature = spread_curvature(copies, start, count, weight);
    if (start >= heard) {
      simd::vectorised(count, [=](int i) { newest[-i] -= gradient[i] / (curvature[i] + step_damping); });
    }
    co_await slicer.spend((copies.cost() + 0.8) * block_);
  }
}

Task<bool> RingingRemover::settle(const CopySet& copies, const CopyWindow::Costs& costs) {
  if (copies.feedback != 0 || copies.loop_gain() < least_ringing_gain || !(window_.level() > 0)) co_return false;
  const double delay = copies.longest_delay();
  const double stretch = delay * std::ceil(least_hidden_s * window_.rate() / delay);
  const int needed = copies.loop_gain() > endless_ringing_gain ? least_stretches_if_endless : least_stretches;
  if (window_.samples() < needed * stretch) co_return false;

  const auto state_size = static_cast<int>(state_before_.size());
  co_await window_.copy_samples(window_.state().data(), state_before_.data(), state_size);
  for (int round = 0; round < ringing_steps; ++round) co_await step(copies, stretch);
  co_await window_.measure(copies, costs_);
  for (int frame = 0; frame < window_.frames(); ++frame) {
    if (!is_hidden(window_.sample_at(frame), stretch)) costs_[frame] = costs[frame];
  }
  const Evidence evidence = Comparison{window_, costs, costs_, 0}.overall();
  if (evidence.significance() <= settling_significance || evidence.per_frame() <= settling_saving) {
    co_await window_.copy_samples(state_before_.data(), window_.state().data(), state_size);
    co_return false;
  }
  for (int round = 0; round < ringing_steps; ++round) co_await step(copies, 0);
  co_return true;
}

}  // namespace echoform
