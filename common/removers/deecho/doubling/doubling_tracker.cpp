#include "common/removers/deecho/doubling/doubling_tracker.hpp"

#include <algorithm>
#include <cmath>

#include "common/removers/deecho/echo_memory.hpp"

namespace echoform {
namespace {

/// A longer window fits more exactly, and a shorter one lets go sooner.
constexpr double doubling_window_s = 4;
/// In less sound than this, one held vowel could pass for a comb.
constexpr double least_live_sound_s = 1.2;
constexpr double doubling_pause_s = 0.5;
/// Smaller changes are the error of the estimate.
constexpr float least_doubling_change = 0.005F;
constexpr double least_doubling_shift_s = 1e-6;
/// A new inverse starts this far back, by when its first ringing has faded; and has as long to catch up.
constexpr double doubling_rerun_s = 1.5;

}  // namespace

DoublingTracker::DoublingTracker(double rate, int channels) : band_(rate) {
  const auto memory = static_cast<int>(2 * doubling_rerun_s * rate);
  channels_.reserve(channels);
  for (int k = 0; k < channels; ++k) {
    channels_.push_back({Relay<CopyInverse>(slicer, rate, memory, rate, memory),
                         NarrowHistory(slicer, band_, doubling_window_s),
                         DoublingFitter(slicer, band_, doubling_window_s)});
  }
}

void DoublingTracker::reset() noexcept {
  for (Channel& channel : channels_) {
    channel.relay.reset();
    channel.history.reset();
    channel.fitter.reset();
    channel.doubling = {};
  }
}

double DoublingTracker::pause_s() const noexcept { return doubling_pause_s; }

void DoublingTracker::cancel(int index, const float* in, float* out, int frames) noexcept {
  channels_[index].history.write(in, frames);
  channels_[index].relay.process(in, out, frames);
}

void DoublingTracker::store(int index, ChannelMemory& memory) const noexcept {
  memory.doubling = channels_[index].doubling;
}

void DoublingTracker::list(int index, Echoes& echoes) const noexcept {
  if (!channels_[index].doubling.empty()) echoes.add(channels_[index].doubling.described());
}

Task<> DoublingTracker::publish(Channel& channel, Doubling doubling) const {
  CopyInverse* spare = co_await channel.relay.free_spare();
  const auto rerun = static_cast<int64_t>(doubling_rerun_s * band_.full_rate);
  const int64_t from = std::max<int64_t>(channel.relay.position() - rerun, 0);
  co_await channel.relay.inherit_source(from, static_cast<int>(shortest_echo_s * band_.full_rate) + Copy::short_length);
  spare->start(doubling.as_copies(band_.full_rate), from);
  co_await channel.relay.take_over(from);
  channel.doubling = doubling;
}

Task<> DoublingTracker::recall(int index, const ChannelMemory& memory) {
  if (memory.doubling != channels_[index].doubling) co_await publish(channels_[index], memory.doubling);
}

Task<bool> DoublingTracker::examine(int index) {
  Channel& channel = channels_[index];
  const auto samples =
      static_cast<int>(std::min<int64_t>(channel.history.position(), band_.samples(doubling_window_s)));
  co_await channel.history.read_latest(channel.fitter.input().first(samples));
  const DoublingFitter::Verdict verdict = co_await channel.fitter.fit(samples, least_live_sound_s, channel.doubling);
  const bool same = std::abs(verdict.doubling.gain - channel.doubling.gain) < least_doubling_change &&
                    std::abs(verdict.doubling.delay_s - channel.doubling.delay_s) < least_doubling_shift_s;
  if (!verdict.heard || same) co_return false;
  co_await publish(channel, verdict.doubling);
  co_return true;
}

}  // namespace echoform
