// The formats that can be written, and what each can hold.
#pragma once

#include <filesystem>
#include <string_view>

#include "media/description.hpp"

namespace echoform::media {

/// What a format holds beside the sound.
struct Capacity {
  enum class Fields { none, basic, all };

  Fields fields = Fields::none;
  bool pictures = false;
  size_t markers = 0;
  bool loops = false;
  bool id3 = false;
  Family family = Family::none;
  bool several_tracks = false;
  bool video = false;
};

struct Container {
  /// Each followed by a space.
  std::string_view extensions;
  /// libsndfile's SF_FORMAT_ type, with the codec if it is a lossy one; 0 where ffmpeg writes.
  int type = 0;
  /// ffmpeg's name for it.
  std::string_view muxer{};
  Capacity holds{};
};

/// By the extension. Throws NameError if that names none.
const Container& container_for(const std::string& path);
/// The same, but that FLAC in Ogg stays so.
const Container& container_for(const std::string& path, const Description& source);
/// `input`'s own name if that format can be written and takes its picture; otherwise with the extension of one that
/// loses nothing.
std::filesystem::path writable_name(const std::filesystem::path& input);
/// Whether the file that `source` describes is in this format, by its name and by what it holds.
bool is_format_of(const Container& container, const std::filesystem::path& path, const Description& source);

/// For libsndfile: the container with the source's sample format, or the nearest that it allows. Throws if the
/// channels or the length do not fit.
int format_for(const Container& container, const Description& source);
/// The source's rate, or the nearest above it that the format has.
int rate_for(const Container& container, int source_rate);
/// The most sound that a format's header can count.
int64_t most_sound_bytes(int format);

/// The width of an integer sample format, or 0 for floating point and the codecs that take it.
int integer_bits(int format);

}  // namespace echoform::media
