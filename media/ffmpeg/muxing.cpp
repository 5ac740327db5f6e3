// The choice of codecs, and ffmpeg's command line for writing.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "media/ffmpeg/encoder.hpp"
#include "media/metadata/tags.hpp"

namespace echoform::media {
namespace {

constexpr int most_codec_channels = 8;
/// High enough for sound that may have been through a codec before.
constexpr int lossy_bits_a_channel = 128000;
constexpr double opus_lead_in_s = 0.0065;

bool is_quicktime(std::string_view muxer) { return muxer == "mp4" || muxer == "mov" || muxer == "ipod"; }

std::string codec_for(std::string_view muxer, const Stream& track, bool from_container) {
  const bool pcm = track.codec.starts_with("pcm_");
  const bool deep = track.encoding != SF_FORMAT_PCM_16;
  if (muxer == "webm") return "libopus";
  if (muxer == "asf") return "wmav2";
  if (muxer == "ogg") return "flac";
  // Matroska does not note AAC's lead-in, so AAC would move the picture. FLAC has none, and loses nothing.
  if (muxer == "matroska" && track.codec == "opus") return "libopus";
  if (muxer == "matroska" && !pcm && track.shape.channels <= most_codec_channels) return "flac";
  if (muxer == "matroska" || (muxer == "mov" && pcm))
    return track.encoding == SF_FORMAT_FLOAT ? "pcm_f32le" : deep ? "pcm_s24le" : "pcm_s16le";
  return is_quicktime(muxer) && from_container && track.codec == "alac" ? "alac" : "aac";
}

/// ffmpeg's own guess for three channels would cut one down to bass.
std::string layout_for(const TrackPlan& track) {
  constexpr std::array layouts{"mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1"};
  const int channels = track.source.shape.channels;
  if (!track.lossy && !track.source.layout.empty()) return track.source.layout;
  if (channels == 4 && (track.codec == "aac" || track.codec == "alac")) return "4.0";
  return channels <= std::ssize(layouts) ? layouts[channels - 1] : "";
}

/// ffmpeg's decoder drops one frame more than its encoder puts first.
int wma_frame(int rate) { return rate <= 16000 ? 512 : rate <= 22050 ? 1024 : 2048; }

TrackPlan plan_track(const Target& target, const Stream& source) {
  const std::string_view muxer = target.container.muxer;
  const Contents* contents = target.source.contents.get();
  const auto [rate, channels] = source.shape;
  TrackPlan plan{source, codec_for(muxer, source, contents != nullptr)};
  const int most_channels = plan.codec == "wmav2" ? 2 : plan.codec.starts_with("pcm_") ? channels : most_codec_channels;
  if (channels > most_channels)
    throw std::runtime_error(
        fmt::format("that format cannot hold {} channels; write a .wav or .mkv file instead", channels));

  plan.lossy = plan.codec == "aac" || plan.codec == "libopus" || plan.codec == "wmav2";
  if (plan.lossy) plan.options = {"-b", std::to_string(channels * std::min(lossy_bits_a_channel, 4 * rate))};
  if (plan.codec == "flac") plan.options = {"-sample_fmt", source.encoding == SF_FORMAT_PCM_16 ? "s16" : "s32"};
  if (plan.codec == "alac") plan.options = {"-sample_fmt", source.encoding == SF_FORMAT_PCM_16 ? "s16p" : "s32p"};
  if (plan.codec == "wmav2") {
    const int wma_rate = std::min(rate, 48000);
    plan.options.insert(plan.options.end(), {"-ar", std::to_string(wma_rate)});
    plan.lead_frames = int64_t{wma_frame(wma_rate)} * rate / wma_rate;
  }

  if (contents == nullptr || !contents->has_timeline() || !target.container.holds.several_tracks) return plan;
  double start_s = 0;
  if (is_quicktime(muxer)) {
    // A late start would be an edit list, which is coarse, and which many players ignore.
    plan.lead_frames = (source.start_ms * rate + 500) / 1000;
  } else {
    start_s = static_cast<double>(source.start_ms) / 1000;
  }
  // Before version 6, ffmpeg takes Opus's lead-in off the time stamps, and players take it off again.
  if (plan.codec == "libopus" && contents->major_version < 60) start_s += opus_lead_in_s;
  // From version 8.1 on, ffmpeg ignores -itsoffset on raw samples.
  if (start_s > 0) plan.options.insert(plan.options.end(), {"-filter", fmt::format("asetpts=PTS+{:f}/TB", start_s)});
  return plan;
}

std::string escaped_metadata(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("=;#\\\n\r").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

/// In ffmpeg's own format for tags and chapters.
std::string metadata_text(const Target& target) {
  const Description& source = target.source;
  std::string text = ";FFMETADATA1\n";
  for (const auto& [name, values] : source.tags.fields)
    text += fmt::format("{}={}\n", escaped_metadata(ffmpeg_key_of(name)), escaped_metadata(values[0]));
  std::vector<Marker> chapters = as_chapters(source.markers, source.frames.value_or(0));
  // QuickTime's chapters follow one another from 0, so the first would be moved there.
  if (is_quicktime(target.container.muxer) && !chapters.empty() && chapters[0].start > 0)
    chapters.insert(chapters.begin(), {0, chapters[0].start, "Start", ""});
  for (const Marker& chapter : chapters) {
    text += fmt::format("[CHAPTER]\nTIMEBASE=1/{}\nSTART={}\nEND={}\ntitle={}\n", source.rate, chapter.start,
                        chapter.start + chapter.length, escaped_metadata(chapter.name));
  }
  return text;
}

std::string lend_text(Command& command, std::string_view bytes, SideFiles& side_files) {
  const int file = side_files.emplace_back(temporary_file()).get();
  if (!write_all(file, bytes)) throw_temporary_full();
  return command.lend(file);
}

void add_track_input(Command& command, const TrackPlan& track, const std::string& name) {
  const auto [rate, channels] = track.source.shape;
  command.add({"-f", "f32le", "-ar", std::to_string(rate), "-ac", std::to_string(channels), "-probesize", "32"});
  if (!layout_for(track).empty()) command.add({"-channel_layout", layout_for(track)});
  command.add_input(name);
}

/// In the source's order. The source is the input after the tracks. Returns how many there are.
int add_streams(Command& command, const Target& target, const std::vector<TrackPlan>& tracks) {
  const Contents* contents = target.source.contents.get();
  const size_t source_input = tracks.size();
  size_t track = 0;
  int count = 0;
  for (const Stream& stream : contents != nullptr ? contents->streams : std::vector{tracks[0].source}) {
    const auto option = [&](const std::string& name) { return fmt::format("{}:{}", name, count); };
    if (stream.kind == Stream::Kind::sound && track < tracks.size()) {
      const TrackPlan& plan = tracks[track];
      command.add({"-map", fmt::format("{}:0", track++), option("-c"), plan.codec});
      for (size_t k = 0; k < plan.options.size(); k += 2) command.add({option(plan.options[k]), plan.options[k + 1]});
    } else if (const auto codec = carrying_codec(stream, target.container)) {
      command.add({"-map", fmt::format("{}:{}", source_input, stream.index), option("-c"), *codec});
    } else {
      continue;
    }
    if (contents != nullptr) {
      command.add({option("-map_metadata:s"), fmt::format("{}:s:{}", source_input, stream.index)});
      command.add({option("-disposition"), stream.disposition});
    }
    ++count;
  }
  return count;
}

void attach_pictures(Command& command, const Tags& tags, int first_stream, SideFiles& side_files) {
  for (int k = 0; k < std::ssize(tags.pictures); ++k) {
    const bool png = tags.pictures[k].mime == "image/png";
    const std::string option = fmt::format("-metadata:s:{}", first_stream + k);
    command.add({"-attach", lend_text(command, tags.pictures[k].bytes, side_files)});
    command.add({option, png ? "mimetype=image/png" : "mimetype=image/jpeg"});
    command.add({option, fmt::format("filename=cover{}.{}", k > 0 ? std::to_string(k) : "", png ? "png" : "jpg")});
  }
}

void add_muxer_options(Command& command, const Target& target) {
  const std::string muxer(target.container.muxer);
  const Contents* contents = target.source.contents.get();
  if (target.take) command.add({"-flush_packets", "1"});
  if (target.take && (muxer == "matroska" || muxer == "webm")) command.add({"-cluster_time_limit", "500"});
  if (target.take && is_quicktime(muxer)) {
    // In fragments, since the index of a plain file is written last.
    command.add({"-movflags", "+delay_moov", "-frag_duration", "500000"});
  } else if (is_quicktime(muxer)) {
    const bool maker_tags = contents != nullptr && contents->has_maker_tags && muxer != "ipod";
    command.add({"-movflags", maker_tags ? "+faststart+use_metadata_tags" : "+faststart"});
  }
  // Without this, a 360° projection and a Dolby Vision record are not written.
  if (is_quicktime(muxer)) command.add({"-strict", "unofficial"});
  command.add({"-f", muxer});
}

}  // namespace

std::optional<std::string> carrying_codec(const Stream& stream, const Container& container) {
  if (stream.kind == Stream::Kind::attachment && container.muxer == "matroska") return "copy";
  if (!container.holds.video) return std::nullopt;
  if (stream.kind == Stream::Kind::video) return "copy";
  if (stream.kind == Stream::Kind::telemetry && is_quicktime(container.muxer)) return "copy";
  if (stream.kind != Stream::Kind::subtitles) return std::nullopt;
  if (container.muxer == "matroska") return stream.codec == "mov_text" ? "srt" : "copy";
  const std::string own = container.muxer == "webm" ? "webvtt" : "mov_text";
  if (stream.codec == own || (stream.codec == "dvd_subtitle" && container.muxer == "mp4")) return "copy";
  const auto text_codecs = {"subrip", "ass", "ssa", "webvtt", "mov_text", "text"};
  if (std::find(text_codecs.begin(), text_codecs.end(), stream.codec) == text_codecs.end()) return std::nullopt;
  return own;
}

std::vector<TrackPlan> plan_tracks(const Target& target) {
  const Description& source = target.source;
  const int bits = integer_bits(source.format);
  const int encoding = bits == 0 ? SF_FORMAT_FLOAT : bits > 16 ? SF_FORMAT_PCM_24 : SF_FORMAT_PCM_16;
  std::vector<Stream> tracks{{0, Stream::Kind::sound, "", "", source.shape(), encoding}};
  if (source.contents) tracks = source.contents->of_kind(Stream::Kind::sound);
  for (Stream& track : tracks) track.shape.channels = std::max(track.shape.channels, source.least_channels);
  std::vector<TrackPlan> plans;
  for (const Stream& track : tracks) {
    if (plans.empty() || target.container.holds.several_tracks) plans.push_back(plan_track(target, track));
  }
  return plans;
}

void add_muxing(Command& command, const Target& target, const std::vector<TrackPlan>& tracks,
                const std::vector<std::string>& inputs, SideFiles& side_files) {
  command.add({"-copyts"});
  for (size_t k = 0; k < tracks.size(); ++k) add_track_input(command, tracks[k], inputs[k]);
  if (const auto& contents = target.source.contents) {
    command.add({"-fflags", "+genpts", "-itsoffset", fmt::format("{:f}", -contents->clock_origin_s)});
    command.add_input(command.lend(contents->file.get()));
  } else {
    command.add({"-f", "ffmetadata"});
    command.add_input(lend_text(command, metadata_text(target), side_files));
  }
  const int streams = add_streams(command, target, tracks);
  command.add({"-map_metadata", std::to_string(tracks.size()), "-map_chapters", std::to_string(tracks.size())});
  if (target.container.muxer == "matroska") attach_pictures(command, target.source.tags, streams, side_files);
  add_muxer_options(command, target);
}

}  // namespace echoform::media
