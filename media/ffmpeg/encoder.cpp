#include "media/ffmpeg/encoder.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "media/encoders/sample_writer.hpp"

namespace echoform::media {
namespace {

/// ffmpeg wants all tracks at once, and they come one after another. So all but the last wait in temporary files, and
/// the last goes through a pipe. If we are killed, ffmpeg meets the end of that pipe and completes the file.
class FfmpegEncoder : public Encoder {
 public:
  explicit FfmpegEncoder(const Target& target) : target_(target), tracks_(plan_tracks(target)) {
    if (copies_video()) rehearse();
    if (target.take) begin_track();
  }
  /// A take is completed even when the run fails.
  ~FfmpegEncoder() override {
    if (target_.take && child_) child_->finish([] { return false; });
  }

  [[nodiscard]] bool limits() const override { return !lossy() && tracks_[track_].codec != "pcm_f32le"; }
  [[nodiscard]] bool lossy() const override { return tracks_[track_].lossy; }

  [[nodiscard]] std::vector<std::string> left_out() const override { return left_out_; }

  void write(std::span<const float> samples) override {
    if (!begun_) begin_track();
    // The AAC encoder fails on what is not a number.
    finite_.assign(samples.begin(), samples.end());
    std::replace_if(
        finite_.begin(), finite_.end(), [](float sample) { return !std::isfinite(sample); }, 0.0F);
    put(finite_);
  }

  bool next_track() override {
    if (!begun_) begin_track();
    if (track_ + 1 == tracks_.size()) return false;
    ++track_;
    begun_ = false;
    return true;
  }

  void finish(int64_t frames) override {
    if (!begun_) begin_track();
    if (!child_) throw std::logic_error("a sound track was not written");
    // A stop is how a take ends.
    const StopCheck stopping = [this] { return !target_.take && target_.stopping(); };
    if (!child_->finish(stopping) || failed_at_the_end()) throw std::runtime_error(child_->reason());
    if (const auto kind = late_tags()) write_tags_checked(target_, *kind, frames);
  }

 private:
  [[nodiscard]] bool copies_video() const {
    const auto& contents = target_.source.contents;
    return contents && target_.container.holds.video && !contents->of_kind(Stream::Kind::video).empty();
  }

  /// Writes a moment of silence, so that a picture that the container cannot take is refused before the work. What
  /// else survives differs with ffmpeg's version, so it is looked for in the result.
  void rehearse() {
    const Descriptor scratch = temporary_file();
    SideFiles side_files;
    Command command("ffmpeg");
    add_muxing(command, target_, tracks_, std::vector<std::string>(tracks_.size(), "file:/dev/zero"), side_files);
    command.add({"-t", "0.05", command.lend(scratch.get())});
    Child child(command, Child::Pipe::to_child);
    if (!child.finish(target_.stopping))
      throw std::runtime_error(child.reason() + "; a .mkv file takes nearly any picture");
    const Contents& source = *target_.source.contents;
    if (!source.picture_traits.empty()) {
      const auto kept = picture_traits_of(scratch.get(), target_.stopping);
      std::ranges::set_difference(source.picture_traits, kept, std::back_inserter(left_out_));
    }
    const bool has_edit_lists = target_.container.muxer == "mp4" || target_.container.muxer == "mov";
    if (!has_edit_lists && source.format.starts_with("mov") &&
        starts_with_hidden_picture(source.file.get(), target_.stopping))
      left_out_.emplace_back("the trim that hides the start of the picture");
  }

  void begin_track() {
    begun_ = true;
    if (track_ + 1 < tracks_.size()) {
      waiting_.push_back(temporary_file());
    } else {
      start_child();
    }
    const TrackPlan& plan = tracks_[track_];
    const std::vector<float> silence(size_t{4096} * plan.source.shape.channels);
    for (size_t left = plan.lead_frames * plan.source.shape.channels; left > 0; left -= std::min(left, silence.size()))
      put(std::span(silence).first(std::min(left, silence.size())));
  }

  void start_child() {
    Command command("ffmpeg");
    std::vector<std::string> inputs(tracks_.size(), "pipe:0");
    for (size_t k = 0; k < waiting_.size(); ++k) inputs[k] = command.lend(waiting_[k].get());
    add_muxing(command, target_, tracks_, inputs, side_files_);
    command.add({command.lend(target_.descriptor)});
    child_ = std::make_unique<Child>(command, Child::Pipe::to_child);
  }

  void put(std::span<const float> samples) {
    const std::string_view bytes(reinterpret_cast<const char*>(samples.data()), samples.size_bytes());
    if (!child_) {
      if (!write_all(waiting_.back().get(), bytes)) throw_temporary_full();
    } else if (!write_to_pipe(child_->pipe(), bytes, target_.stopping)) {
      child_->finish(target_.stopping);
      throw std::runtime_error(child_->reason());
    }
  }

  /// Some versions exit with 0 although the last writes failed.
  [[nodiscard]] bool failed_at_the_end() const {
    const std::string errors = child_->errors();
    const auto says = [&](const char* words) { return errors.find(words) != std::string::npos; };
    return says("Error writing trailer") || says("Error closing file") || says("No space left") ||
           says("File too large") || says("Input/output error");
  }

  /// Where TagLib writes more than ffmpeg does.
  [[nodiscard]] std::optional<Tagged> late_tags() const {
    const std::string_view muxer = target_.container.muxer;
    if (muxer == "adts") return Tagged::mpeg;
    if (muxer == "ogg") return Tagged::flac_in_ogg;
    const bool quicktime = muxer == "ipod" || muxer == "mp4" || muxer == "mov";
    if (quicktime && (!copies_video() || !target_.source.tags.pictures.empty())) return Tagged::mp4;
    return std::nullopt;
  }

  Target target_;
  std::vector<TrackPlan> tracks_;
  size_t track_ = 0;
  bool begun_ = false;
  std::vector<Descriptor> waiting_;
  SideFiles side_files_;
  std::vector<std::string> left_out_;
  std::vector<float> finite_;
  std::unique_ptr<Child> child_;
};

}  // namespace

bool takes_picture_of(const std::filesystem::path& film, std::string_view muxer) {
  const Descriptor file(open(film.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.valid()) return false;
  const Descriptor scratch = temporary_file();
  Command command("ffmpeg");
  command.add_input(command.lend(file.get()));
  command.add({"-map", "0:V", "-c", "copy", "-frames", "1", "-f", std::string(muxer), command.lend(scratch.get())});
  return Child(command, Child::Pipe::to_child).finish([] { return false; });
}

std::unique_ptr<Encoder> ffmpeg_encoder(const Target& target) { return std::make_unique<FfmpegEncoder>(target); }

}  // namespace echoform::media
