#include "common/echo/canceller.hpp"

namespace echoform {

Canceller::Canceller(Slicer& its_slicer, double rate, int memory)
    : Sliced{its_slicer},
      memory_(memory + echo_reach(rate)),
      input_(memory_),
      paths_{{{{}, DelayLine(memory_)}, {{}, DelayLine(memory_)}}},
      fade_(rate),
      share_(rate),
      energy_decay_(static_cast<float>(std::exp(-max_frames / (0.015 * rate)))) {}

void Canceller::reset() noexcept {
  input_.reset();
  for (Path& path : paths_) {
    path.model.clear();
    path.output.reset();
  }
  fade_.set(1, Change::jump);
  share_.set(1, Change::jump);
  position_ = muted_at_ = 0;
  input_energy_ = output_energy_ = 0;
}

void Canceller::Path::run(const float* in, float* out, int frames, Ramp share) noexcept {
  std::copy_n(in, frames, out);
  for (int done = 0, count = 0; done < frames; done += count) {
    count = model.independent(frames - done);
    for (const Echo& echo : model)
      echo.subtract(output.past(echo.start + Echo::length) + Echo::length, out + done, count);
    if (!share.rests_at(1)) {
      for (int i = done; i < done + count; ++i) out[i] = in[i] + share.at(i) * (out[i] - in[i]);
    }
    output.write(out + done, count);
  }
}

void Canceller::process(const float* in, float* out, int frames) noexcept {
  input_.write(in, frames);
  paths_[now_].run(in, out, frames, share_);
  if (const int fading = std::min(frames, fade_.frames_left()); fading > 0) {
    paths_[1 - now_].run(in, scratch_.data(), fading, share_);
    simd::vectorised(fading, [out, old = scratch_.data(), fade = fade_](int i) {
      out[i] = old[i] + fade.at(i) * (out[i] - old[i]);
    });
    fade_.advance(frames);
  }
  position_ += frames;
  share_.advance(frames);
  if (position_ % max_frames == 0) watch_for_mute();
}

/// When the input is cut off with its last echo still to come, a strong inverse would repeat that echo for minutes.
void Canceller::watch_for_mute() noexcept {
  const auto energy = [](const DelayLine& line) {
    return simd::vectorised_sum(max_frames, [x = line.past(max_frames)](int i) { return x[i] * x[i]; });
  };
  input_energy_ = energy_decay_ * input_energy_ + energy(input_);
  output_energy_ = energy_decay_ * output_energy_ + energy(paths_[now_].output);
  if (share_.rests_at(1) && output_energy_ > 1000 * input_energy_ + 1e-12F && !model().empty())
    share_.set(0, Change::glide);
  if (share_.target() == 0 && share_.moving()) muted_at_ = position_ + share_.frames_left();
  if (share_.rests_at(0) && static_cast<double>(position_ - muted_at_) > model().longest_delay() + Echo::length)
    share_.set(1, Change::glide);
}

Task<> Canceller::read(const DelayLine& line, int64_t from, std::span<float> samples) {
  for (size_t done = 0; done < samples.size(); done += DelayLine::default_span) {
    const int64_t age = std::min<int64_t>(position_ - from - static_cast<int64_t>(done), memory_);
    std::copy_n(line.past(static_cast<int>(age)), std::min<size_t>(DelayLine::default_span, samples.size() - done),
                &samples[done]);
    co_await slicer.spend(0.2 * DelayLine::default_span);
  }
}

Task<> Canceller::rebuild(const EchoModel& model, std::span<const float> state, int64_t from) {
  while (fade_.moving()) co_await slicer.rest();
  Path& next = paths_[1 - now_];
  next.model = model;
  for (size_t done = 0; done < state.size(); done += max_frames) {
    next.output.write(&state[done], static_cast<int>(std::min<size_t>(max_frames, state.size() - done)));
    co_await slicer.spend(0.2 * max_frames);
  }
  Ramp whole;
  whole.set(1, Change::jump);
  from = std::max(from, position_ - memory_ + max_frames);
  while (from < position_) {
    // Paid first: a pause after the last span would let new input pass the new path by.
    co_await slicer.spend((model.cost() + 0.2) * max_frames);
    const auto age = static_cast<int>(position_ - from);
    next.run(input_.past(age), scratch_.data(), std::min(age, max_frames), whole);
    from += std::min(age, max_frames);
  }
  now_ = 1 - now_;
  fade_.set(0, Change::jump);
  fade_.set(1, Change::glide);
}

}  // namespace echoform
