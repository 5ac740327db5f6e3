#include "common/effects/hall/feedback_network.hpp"

#include <algorithm>
#include <cmath>

namespace echoform::hall {
namespace {

/// This seed and the diffuser's were picked from 2400 sets, for the most even decay in each octave and a dense start.
constexpr Spread loop_spread{.shortest = shortest_loop, .longest = longest_loop, .seed = 8345};
/// At full modulation, the angles of the matrix stray by about a radian.
constexpr float widest_half_tangent = 2.7F;
/// Each pair's pace is this much above the last one's, so that they never move together.
constexpr double pace_step = 0.06;
constexpr std::array<unsigned, max_channels> late_rows{5, 10};

/// A Hadamard matrix is its own inverse. Feeding each of its outputs to another path keeps a round trip from undoing
/// it.
constexpr int source_of(int path) { return (5 * path + 3) % paths; }

/// Mixes two vectors of frames and keeps their energy. The tangent of half the angle gives a sine and a cosine whose
/// squares sum to 1, whatever its own error.
template <class Floats>
void rotate(Floats& first, Floats& second, const Floats& half_tangent) noexcept {
  const Floats one_plus_cosine = 2 / (1 + half_tangent * half_tangent);
  const Floats cosine = one_plus_cosine - 1;
  const Floats sine = half_tangent * one_plus_cosine;
  const Floats turned_first = cosine * first + sine * second;
  second = cosine * second - sine * first;
  first = turned_first;
}

}  // namespace

double decay_at(const Shape& shape, double hz, double rate) noexcept {
  double seconds = 0;
  double loss_db = 0;
  for (const double share : loop_spread.shares()) {
    const double delay_s = path_frames(share, shape.mean_path_s(), rate) / rate;
    seconds += delay_s;
    loss_db += PathLoss(shape, delay_s, rate).db_at(hz, rate);
  }
  return loss_db > 0 ? 60 * seconds / loss_db : INFINITY;
}

FeedbackNetwork::FeedbackNetwork(double rate)
    : rate_(rate), delays_(rate, loop_spread), absorption_(rate), modulation_(rate) {
  reset();
}

void FeedbackNetwork::reset() noexcept {
  delays_.reset();
  absorption_.reset();
  for (int pair = 0; pair < pairs; ++pair) wanders_[pair] = Wander(Random(pair).bits());
}

void FeedbackNetwork::set_losses(Change change) noexcept {
  EachPath<double> delays_s{};
  for (int path = 0; path < paths; ++path) delays_s[path] = delays_.delay_s(path);
  absorption_.configure(shape_, delays_s, change);
}

void FeedbackNetwork::configure(const Shape& shape, Change change) noexcept {
  shape_ = shape;
  mean_path_s_ = shape.mean_path_s();
  for (int path = 0; path < paths && change == Change::jump; ++path) delays_.resize(path, mean_path_s_, change);
  set_losses(change);
  modulation_.set(widest_half_tangent * shape.modulation, change);
}

void FeedbackNetwork::resize(int path) noexcept {
  if (!shape_.freeze && delays_.resize(path, mean_path_s_, Change::glide)) set_losses(Change::glide);
}

void FeedbackNetwork::plan_modulation() noexcept {
  // A path through random points swings once in about two of them.
  const double points_per_frame = 2 * shape_.modulation_hz / rate_;
  for (int pair = 0; pair < pairs; ++pair) {
    const double pace = 1 + pace_step * (pair - pairs / 2.0);
    curves_[pair] = wanders_[pair].next_block(pace * points_per_frame);
  }
  frames_into_curves_ = 0;
}

template <class Lanes>
void FeedbackNetwork::spell_out_modulation(int frames) noexcept {
  for (int pair = 0; pair < pairs; ++pair) {
    const auto step = [out = half_tangents_[pair].data(), curve = curves_[pair], start = frames_into_curves_](
                          int i, float depth) { out[i] = depth * (curve.template fused_at<Lanes>(start + i) - 0.5F); };
    for_each_frame(frames, step, modulation_);
  }
  modulation_.advance(frames);
  frames_into_curves_ += frames;
}

void FeedbackNetwork::process(const EachPath<const float*>& in, std::array<Row, max_channels>& out,
                              int frames) noexcept {
  const EachPath<const float*> delayed = delays_.read(frames, 0);
  simd::dispatch([&]<class Lanes>(Lanes) { spell_out_modulation<Lanes>(frames); });
  simd::dispatch_fused([&]<class Lanes>(Lanes) {
    using Floats = typename Lanes::Floats;
    constexpr float hadamard_scale = 0.25F;
    const auto sum_and_difference = [](Floats& first, Floats& second) {
      const Floats sum = first + second;
      second = first - second;
      first = sum;
    };
    for (int at = 0; at < frames; at += Lanes::count) {
      Floats values[paths];
      Floats left{};
      Floats right{};
#pragma GCC unroll 16
      for (int path = 0; path < paths; ++path) {
        values[path] = Lanes::load(delayed[path] + at);
        left += sign_of(late_rows[0], path) * values[path];
        right += sign_of(late_rows[1], path) * values[path];
      }
      Lanes::store(&out[0][at], left);
      Lanes::store(&out[1][at], right);
#pragma GCC unroll 8
      for (int pair = 0; pair < pairs; ++pair) {
        rotate(values[pair], values[pair + pairs], Lanes::load(&half_tangents_[pair][at]));
      }
      butterflies<paths>(values, sum_and_difference);
#pragma GCC unroll 16
      for (int path = 0; path < paths; ++path)
        Lanes::store(&fed_back_[path][at], hadamard_scale * values[source_of(path)] + Lanes::load(in[path] + at));
    }
  });
  // The loss comes before the delay, so that a longer decay cannot raise sound that is already on its way.
  absorption_.process(fed_back_, delays_.heads(), frames);
  delays_.advance(frames);
}

}  // namespace echoform::hall
