#include "common/echo/ringing.hpp"

#include "common/blocks/simd.hpp"
#include "common/echo/evidence.hpp"

namespace echoform {

namespace {

bool is_hidden(double sample, double stretch) { return stretch > 0 && static_cast<int>(sample / stretch) % 2 == 0; }

}  // namespace

RingingRemover::RingingRemover(Slicer& its_slicer, EchoWindow& window)
    : Sliced{its_slicer},
      window_(window),
      block_(static_cast<int>(0.005 * window.rate())),
      state_before_(window.state().size()),
      curvatures_(window.scratch().size()),
      costs_(window.make_costs()) {}

/// One step of least squares, weighted by the inverse of the output's local power. The gradient is the weighted
/// output run through the same inverse backwards in time, and the curvature is the weights run through it likewise.
Task<> RingingRemover::step(const EchoModel& model, double stretch) {
  co_await window_.cancel(model);
  const std::span state = window_.state();
  const int blocks = window_.samples() / block_;
  const int state_samples = static_cast<int>(model.longest_delay());
  const float* end = window_.output().data() + blocks * block_;
  float* gradient = &window_.scratch()[state.size()];
  for (int done = 0; done < static_cast<int>(state.size()); done += 4096) {
    std::fill_n(&window_.scratch()[done], std::min<size_t>(4096, state.size() - done), 0.0F);
    co_await slicer.spend(400);
  }
  for (int block = 0; block * block_ < blocks * block_ + state_samples; ++block) {
    const int start = block * block_;
    const int count = std::min(block_, blocks * block_ + state_samples - start);
    const float* newest = end - 1 - start;
    float weight = 0;
    if (block < blocks && !is_hidden((blocks - block - 0.5) * block_, stretch)) {
      const float energy =
          simd::vectorised_sum(block_, [oldest = newest - block_ + 1](int i) { return oldest[i] * oldest[i]; });
      weight = 1 / (energy / static_cast<float>(block_) / window_.level() + 1e-5F);
    }
    simd::vectorised(count, [=](int i) { gradient[start + i] = weight * newest[-i]; });
    model.cancel(gradient + start, gradient + start, count);
    float* curvature = &curvatures_[start];
    std::fill_n(curvature, count, weight);
    for (const Echo& echo : model) {
      const auto delay = static_cast<int>(std::lround(echo.delay));
      const int first = std::clamp(delay - start, 0, count);
      simd::vectorised(count - first, [=, squared = echo.gain * echo.gain](int i) {
        curvature[first + i] += squared * curvature[first + i - delay];
      });
    }
    if (block >= blocks) {
      float* last = &state[state.size() - 1 - (start - blocks * block_)];
      simd::vectorised(count, [=](int i) { last[-i] -= gradient[start + i] / (curvature[i] + 1e-3F); });
    }
    co_await slicer.spend((model.cost() + 0.8) * block_);
  }
}

Task<> RingingRemover::settle(const EchoModel& model, const EchoWindow::Costs& costs, bool& changed) {
  if (model.loop_gain() < 0.5F || !(window_.level() > 0)) co_return;
  const double stretch = model.longest_delay() * std::ceil(0.15 * window_.rate() / model.longest_delay());
  // Ringing that never fades can imitate almost anything in a few periods.
  if (window_.samples() < (model.loop_gain() > 0.99F ? 6 : 3) * stretch) co_return;
  co_await window_.copy(window_.state().data(), state_before_.data(), static_cast<int>(state_before_.size()));
  for (int round = 0; round < 3; ++round) co_await step(model, stretch);
  co_await window_.measure(model, costs_);
  for (int frame = 0; frame < window_.frames(); ++frame) {
    if (!is_hidden(window_.sample_at(frame), stretch)) costs_[frame] = costs[frame];
  }
  const Evidence evidence = Comparison{window_, costs, costs_, 0}.over({0, window_.frames()});
  if (evidence.significance() > 4 && evidence.saving > 1.0 * evidence.frames) {
    for (int round = 0; round < 3; ++round) co_await step(model, 0);
    changed = true;
  } else {
    co_await window_.copy(state_before_.data(), window_.state().data(), static_cast<int>(state_before_.size()));
  }
}

}  // namespace echoform
