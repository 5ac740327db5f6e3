#include "common/offline/dereverb/room_stretch.hpp"

#include <algorithm>
#include <deque>
#include <memory>

#include "common/offline/dereverb/room_history.hpp"
#include "common/removers/dereverb/decay_meter.hpp"
#include "common/removers/dereverb/learned/network.hpp"
#include "common/removers/dereverb/listener.hpp"

namespace echoform {
namespace {

/// Frames are estimated 2 s at a time, with at least 0.5 s of their future. Both are even, to keep the
/// odd and even series apart.
constexpr int settled_frames = 256;
constexpr int future_frames = 64;
constexpr float all_decays = 1e5F;
/// The first hearing's share of the work, for reports of progress.
constexpr double first_hearing_share = 0.45;

class RoomStretchCleaner {
 public:
  RoomStretchCleaner(RoomStretch& stretch, double rate)
      : stretch_(stretch),
        framing_(room_framing(rate)),
        channels_(static_cast<int>(stretch.channels.size())),
        length_(static_cast<int>(stretch.channels[0].size())),
        frames_((length_ + framing_.size - 1) / framing_.hop()),
        transform_(framing_),
        listener_(framing_, channels_, TailSubtractor::patient),
        decay_(framing_, all_decays),
        removal_(framing_),
        samples_(framing_.size),
        real_(all_bins(framing_)),
        imaginary_(all_bins(framing_)) {}

  /// The network listens as it would live, so that no music is learnt as a room.
  void learn_rooms(const ProgressCallback& progress) {
    RoomNetwork::Memory memory;
    Estimate estimate;
    for (int frame = 0; frame < frames_; ++frame) {
      hear(frame);
      history_.note(frame, listener_);
      const RoomFrame& heard = listener_.describe();
      if (frame % 2 == 0 && !heard.silent) {
        network_.estimate(heard.features, memory, estimate);
        listener_.take_note(estimate);
      }
      if (frame % settled_frames == 0) progress(static_cast<double>(frame) / frames_);
    }
    history_.rewind(listener_);
  }

  /// Surveys the stretch, and cleans it if there are `amounts`.
  void judge(std::optional<RemovalAmounts> amounts, const ProgressCallback& progress) {
    // Cleaning in place is safe: no frame that is still to be heard overlaps one that has been cleaned.
    static_assert(future_frames >= room_overlap);
    for (int done = 0; done < frames_;) {
      const int heard_end = std::min(done + settled_frames + future_frames, frames_);
      for (int frame = done + static_cast<int>(waiting_.size()); frame < heard_end; ++frame) {
        history_.recall(frame, listener_);
        hear(frame);
        decay_.add(listener_.stage().input_power().data());
        waiting_.push_back(listener_.describe());
      }
      const int count = std::min(settled_frames, frames_ - done);
      estimate(0, count);
      if (amounts) estimate(1, count);
      for (int k = 0; k < count; ++k, ++done) {
        const Estimate* estimates = estimates_[k % 2].data();
        if (k % 2 == 0) stretch_.survey.add(waiting_.front().powers, estimates[k / 2], time_of(done));
        if (amounts) subtract(done, waiting_.front(), estimates[k / 2], *amounts);
        waiting_.pop_front();
      }
      progress(static_cast<double>(done) / frames_);
    }
    if (decay_.rt60_s() > 0) stretch_.rt60_s = decay_.rt60_s();
  }

 private:
  /// The part of a frame that lies within the stretch. The first frame ends one hop into it.
  struct Overlap {
    int in_frame, in_stretch, count;
  };
  [[nodiscard]] Overlap overlap_of(int frame) const {
    const int start = (frame + 1) * framing_.hop() - framing_.size;
    const int first = std::max(start, 0);
    return {first - start, first, std::min(start + framing_.size, length_) - first};
  }

  void hear(int frame) {
    const Overlap overlap = overlap_of(frame);
    listener_.hear([&](int channel, float* real, float* imaginary) {
      std::fill(samples_.begin(), samples_.end(), 0.0F);
      std::copy_n(stretch_.channels[channel].begin() + overlap.in_stretch, overlap.count,
                  samples_.begin() + overlap.in_frame);
      return transform_.analyse(samples_.data(), real, imaginary);
    });
  }

  /// The two hops in the middle of a frame, in the time of the track.
  [[nodiscard]] TimeSpan time_of(int frame) const {
    const auto seconds_at = [&](int hops) {
      return static_cast<double>(stretch_.place.start + std::clamp(hops * framing_.hop(), 0, length_)) / framing_.rate;
    };
    return {seconds_at(frame - 2), seconds_at(frame)};
  }

  /// Of the first `count` waiting frames, series 0 is the even ones and series 1 the odd ones.
  void estimate(int series, int count) {
    std::vector<const Features*> features;
    for (size_t k = series; k < waiting_.size(); k += 2) features.push_back(&waiting_[k].features);
    estimates_[series].resize((count + 1 - series) / 2);
    network_.estimate_with_future(features, memories_[series], estimates_[series]);
  }

  void subtract(int frame, const RoomFrame& heard, const Estimate& estimate, RemovalAmounts amounts) {
    removal_.choose(estimate, amounts);
    const Overlap overlap = overlap_of(frame);
    for (int channel = 0; channel < channels_; ++channel) {
      removal_.write(heard, estimate, channel, real_.data(), imaginary_.data());
      std::fill(samples_.begin(), samples_.end(), 0.0F);
      transform_.synthesise(real_.data(), imaginary_.data(), samples_.data(), real_.back());
      float* out = stretch_.channels[channel].data() + overlap.in_stretch;
      for (int i = 0; i < overlap.count; ++i) out[i] -= samples_[overlap.in_frame + i];
    }
  }

  RoomStretch& stretch_;
  Framing framing_;
  int channels_, length_, frames_;
  FrameTransform transform_;
  RoomListener listener_;
  RoomHistory history_;
  RoomNetwork network_;
  std::array<RoomNetwork::Memory, 2> memories_;
  std::array<std::vector<Estimate>, 2> estimates_;
  DecayMeter decay_;
  Removal removal_;
  /// For their future.
  std::deque<RoomFrame> waiting_;
  Buffer samples_, real_, imaginary_;
};

}  // namespace

void clean_stretch(RoomStretch& stretch, double rate, RemovalAmounts amounts, const ProgressCallback& progress) {
  const auto cleaner = std::make_unique<RoomStretchCleaner>(stretch, rate);
  if (amounts.room == 0 && amounts.noise == 0) return cleaner->judge(std::nullopt, progress);
  cleaner->learn_rooms([&](double share) { progress(first_hearing_share * share); });
  cleaner->judge(amounts, [&](double share) { progress(std::lerp(first_hearing_share, 1, share)); });
  stretch.changed =
      (amounts.room > 0 && stretch.survey.has_room()) || (amounts.noise > 0 && stretch.survey.has_noise());
}

}  // namespace echoform
