#include "tests/bench/canceller_subjects.hpp"

#include <speex/speex_echo.h>
#include <speex/speex_preprocess.h>

#ifdef ECHOFORM_WEBRTC_1
#include <modules/audio_processing/include/audio_processing.h>
#else
#include <webrtc/modules/audio_processing/include/audio_processing.h>
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "common/blocks/block.hpp"

namespace echoform::bench {
namespace {

class OurCanceller : public Subject {
 public:
  OurCanceller(test::Signal left, test::Signal right, const std::string& bundles)
      : rig_(test::built_library(bundles).find("urn:echoform:cancel", 1, rate), rate),
        reference_{std::move(left), std::move(right)} {
    rig_.run(std::array{in_[0].data(), in_[0].data(), in_[1].data(), in_[2].data()}, std::array{out_.data()}, 0);
  }
  void write_input(test::View samples) override {
    std::ranges::copy(samples, in_[0].begin());
    for (const int side : {0, 1}) std::copy_n(&reference_[side][at_], samples.size(), in_[1 + side].begin());
    at_ = (at_ + samples.size()) % reference_[0].size();
  }
  void run(int frames) override { lilv_instance_run(rig_.instance.lilv(), frames); }
  test::View output(int frames) override { return test::View(out_).first(frames); }

 private:
  std::array<Scratch, 3> in_{};
  Scratch out_{};
  test::Rig rig_;
  test::Signals reference_;
  size_t at_ = 0;
};

/// A canceller that takes frames of 10 ms.
class FramedCanceller : public Subject {
 public:
  static constexpr int frame = rate / 100;
  using Frame = std::array<float, frame>;

  explicit FramedCanceller(test::Signal reference) : reference_(std::move(reference)) {}
  void write_input(test::View samples) override { std::ranges::copy(samples, block_.begin()); }
  void run(int frames) override {
    for (int i = 0; i < frames; ++i) {
      played_[filled_] = reference_[at_];
      at_ = at_ + 1 < reference_.size() ? at_ + 1 : 0;
      std::swap(block_[i], heard_[filled_]);
      if (++filled_ < frame) continue;
      cancel(heard_, played_);
      filled_ = 0;
    }
  }
  test::View output(int frames) override { return test::View(block_).first(frames); }

 private:
  /// In place.
  virtual void cancel(Frame& heard, Frame& played) = 0;

  Scratch block_{};
  Frame heard_{}, played_{};
  test::Signal reference_;
  size_t at_ = 0;
  int filled_ = 0;
};

class SpeexCanceller : public FramedCanceller {
 public:
  explicit SpeexCanceller(const test::Signal& reference) : FramedCanceller(reference) {
    int its_rate = rate;
    speex_echo_ctl(echo_.get(), SPEEX_ECHO_SET_SAMPLING_RATE, &its_rate);
    speex_preprocess_ctl(suppressor_.get(), SPEEX_PREPROCESS_SET_ECHO_STATE, echo_.get());
  }

 private:
  void cancel(Frame& heard, Frame& played) override {
    std::array<spx_int16_t, frame> near{}, far{}, result{};
    const auto to_integer = [](float sample) { return static_cast<spx_int16_t>(std::lrint(32767 * sample)); };
    std::ranges::transform(heard, near.begin(), to_integer);
    std::ranges::transform(played, far.begin(), to_integer);
    speex_echo_cancellation(echo_.get(), near.data(), far.data(), result.data());
    speex_preprocess_run(suppressor_.get(), result.data());
    std::ranges::transform(result, heard.begin(),
                           [](spx_int16_t sample) { return static_cast<float>(sample) / 32767; });
  }

  std::unique_ptr<SpeexEchoState, decltype(&speex_echo_state_destroy)> echo_{speex_echo_state_init(frame, 40 * frame),
                                                                             speex_echo_state_destroy};
  std::unique_ptr<SpeexPreprocessState, decltype(&speex_preprocess_state_destroy)> suppressor_{
      speex_preprocess_state_init(frame, rate), speex_preprocess_state_destroy};
};

class WebRtcCanceller : public FramedCanceller {
 public:
  explicit WebRtcCanceller(const test::Signal& reference) : FramedCanceller(reference) {
#ifdef ECHOFORM_WEBRTC_1
    processor_.reset(webrtc::AudioProcessingBuilder().Create());
    webrtc::AudioProcessing::Config config;
    config.echo_canceller.enabled = true;
    processor_->ApplyConfig(config);
#else
    webrtc::Config config;
    config.Set<webrtc::ExtendedFilter>(new webrtc::ExtendedFilter(true));
    config.Set<webrtc::DelayAgnostic>(new webrtc::DelayAgnostic(true));
    processor_.reset(webrtc::AudioProcessing::Create(config));
    processor_->echo_cancellation()->set_suppression_level(webrtc::EchoCancellation::kHighSuppression);
    processor_->echo_cancellation()->Enable(true);
#endif
  }

 private:
  void cancel(Frame& heard, Frame& played) override {
    const webrtc::StreamConfig mono(rate, 1);
    float* near = heard.data();
    float* far = played.data();
    const int far_error = processor_->ProcessReverseStream(&far, mono, mono, &far);
    processor_->set_stream_delay_ms(0);
    if (far_error != 0 || processor_->ProcessStream(&near, mono, mono, &near) != 0)
      throw std::runtime_error("WebRTC refused a frame");
  }

  std::unique_ptr<webrtc::AudioProcessing> processor_;
};

}  // namespace

SubjectPtr our_canceller(const test::Signal& left, const test::Signal& right, const std::string& bundles) {
  return std::make_unique<OurCanceller>(left, right, bundles);
}
SubjectPtr speex_canceller(const test::Signal& reference) { return std::make_unique<SpeexCanceller>(reference); }
SubjectPtr webrtc_canceller(const test::Signal& reference) { return std::make_unique<WebRtcCanceller>(reference); }

}  // namespace echoform::bench
