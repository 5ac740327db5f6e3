#include "common/cleaners/room_stretch.hpp"

#include <algorithm>
#include <deque>
#include <memory>

#include "common/room/decay_meter.hpp"
#include "common/room/listener.hpp"
#include "common/room/music_guard.hpp"

namespace echoform {
namespace {

/// Frames are estimated 2 s at a time, with at least 0.5 s of their future. Both are even, to keep the
/// odd and even series apart.
constexpr int settled_frames = 256;
constexpr int future_frames = 64;
constexpr float all_decays = 1e5F;
/// The first hearing's share of the work, for reports of progress.
constexpr double first_hearing_share = 0.4;

/// A frame that waits for its future.
struct WaitingFrame {
  /// The input's rows, and then the residual's.
  FrameRing spectra;
  Features features;
  FrameLevels levels;
};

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
        music_guard_(framing_),
        gate_(framing_),
        removal_(framing_),
        samples_(framing_.size),
        real_(all_bins(framing_)),
        imaginary_(all_bins(framing_)) {}

  void survey(const ProgressCallback& add_progress) {
    DecayMeter decay(framing_, all_decays);
    for (int frame = 0; frame < frames_; ++frame) {
      hear(frame);
      decay.add(listener_.stage().input_power().data());
      if (frame % 2 == 0) survey_frame();
      if (frame % settled_frames == 0)
        add_progress(static_cast<double>(std::min(settled_frames, frames_ - frame)) / frames_);
    }
    if (decay.rt60_s() > 0) stretch_.rt60_s = decay.rt60_s();
  }

  void clean(RemovalAmounts amounts, const ProgressCallback& add_progress) {
    listener_.rewind();
    music_guard_.reset(stretch_.survey.is_music());
    gate_.reset(static_cast<float>(stretch_.survey.room_chance()));
    if (!clearances_db_.empty()) {
      std::ranges::sort(clearances_db_);
      removal_.tone().limit_clearance(clearances_db_[clearances_db_.size() / 2]);
    }
    // Cleaning in place is safe: no frame that is still to be heard overlaps one that has been cleaned.
    static_assert(future_frames >= room_overlap);
    for (int done = 0; done < frames_;) {
      const int heard_end = std::min(done + settled_frames + future_frames, frames_);
      for (int frame = done + static_cast<int>(waiting_.size()); frame < heard_end; ++frame) {
        hear(frame);
        keep_frame();
      }
      const int count = std::min(settled_frames, frames_ - done);
      const auto estimates = estimate(count);
      for (int k = 0; k < count; ++k) {
        subtract(done++, waiting_.front(), estimates[k % 2][k / 2], amounts);
        waiting_.pop_front();
      }
      add_progress(static_cast<double>(count) / frames_);
    }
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

  void survey_frame() {
    const Estimate& estimate = listener_.judge();
    stretch_.survey.add(listener_.stage(), estimate);
    removal_.tone().add(estimate, FrameLevels(listener_.stage()));
    if (listener_.stage().floor().sounding()) clearances_db_.push_back(removal_.tone().clearance_db());
  }

  void keep_frame() {
    const TailSubtractor& stage = listener_.stage();
    const int rows = 2 * channels_;
    FrameRing spectra(1, 2 * rows, all_bins(framing_));
    for (int row = 0; row < rows; ++row) {
      std::copy_n(stage.input().row(0, row), all_bins(framing_), spectra.row(0, row));
      std::copy_n(stage.residual().row(0, row), all_bins(framing_), spectra.row(0, rows + row));
    }
    waiting_.push_back({std::move(spectra), listener_.features(), FrameLevels(stage)});
  }

  /// Of the first `count` waiting frames: the even ones, and the odd ones.
  std::array<std::vector<Estimate>, 2> estimate(int count) {
    std::array<std::vector<Estimate>, 2> estimates;
    for (const int series : {0, 1}) {
      features_.clear();
      for (size_t k = series; k < waiting_.size(); k += 2) features_.push_back(waiting_[k].features);
      estimates[series].resize((count + 1 - series) / 2);
      network_.estimate_with_future(features_, memories_[series], estimates[series]);
    }
    return estimates;
  }

  void subtract(int frame, const WaitingFrame& waiting, const Estimate& unguarded, RemovalAmounts amounts) {
    const Estimate estimate = music_guard_.limit(unguarded, waiting.levels);
    gate_.add(estimate, waiting.levels);
    removal_.choose(estimate, waiting.levels, amounts, gate_);
    const auto write_row = [&](int row, Buffer& removed) {
      removal_.write(waiting.spectra.row(0, row), waiting.spectra.row(0, 2 * channels_ + row), removed.data());
    };
    const Overlap overlap = overlap_of(frame);
    for (int channel = 0; channel < channels_; ++channel) {
      write_row(real_row(channel), real_);
      write_row(imaginary_row(channel), imaginary_);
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
  RoomNetwork network_;
  std::array<RoomNetwork::Memory, 2> memories_;
  MusicGuard music_guard_;
  RoomGate gate_;
  Removal removal_;
  /// From the first hearing. Their median holds through a fade or a shout.
  std::vector<float> clearances_db_;
  std::deque<WaitingFrame> waiting_;
  std::vector<Features> features_;
  Buffer samples_, real_, imaginary_;
};

}  // namespace

void clean_stretch(RoomStretch& stretch, double rate, RemovalAmounts amounts, const ProgressCallback& add_progress) {
  const auto cleaner = std::make_unique<RoomStretchCleaner>(stretch, rate);
  const double survey_share = amounts.room > 0 || amounts.noise > 0 ? first_hearing_share : 1;
  cleaner->survey([&](double share) { add_progress(survey_share * share); });
  if (!stretch.survey.has_room()) amounts.room = 0;
  if (!stretch.survey.has_noise()) amounts.noise = 0;
  stretch.changed = amounts.room > 0 || amounts.noise > 0;
  if (stretch.changed) {
    cleaner->clean(amounts, [&](double share) { add_progress((1 - survey_share) * share); });
  } else {
    add_progress(1 - survey_share);
  }
}

}  // namespace echoform
