// Text tags, pictures and chapters, through TagLib.
#pragma once

#include <array>
#include <string_view>

#include "media/description.hpp"

namespace echoform::media {

/// A field that libsndfile knows, with its id in a WAV file's INFO list.
struct BasicTag {
  const char* name;
  int sndfile_kind;
  std::string_view info_id;
};
inline constexpr std::array basic_tags{
    BasicTag{"TITLE", SF_STR_TITLE, "INAM"},         BasicTag{"ARTIST", SF_STR_ARTIST, "IART"},
    BasicTag{"ALBUM", SF_STR_ALBUM, "IPRD"},         BasicTag{"COMMENT", SF_STR_COMMENT, "ICMT"},
    BasicTag{"DATE", SF_STR_DATE, "ICRD"},           BasicTag{"GENRE", SF_STR_GENRE, "IGNR"},
    BasicTag{"COPYRIGHT", SF_STR_COPYRIGHT, "ICOP"}, BasicTag{"TRACKNUMBER", SF_STR_TRACKNUMBER, "ITRK"},
};
bool is_basic_tag(const std::string& name);

/// For text of no stated encoding: what is not UTF-8 is taken as Latin-1. It ends at the first zero byte.
std::string as_utf8(std::string_view bytes);
/// Leaves out what processing makes untrue, such as ReplayGain and the encoder's name.
void add_field(Tags& tags, const std::string& name, std::string_view value);
std::string field_name_of_ffmpeg(const std::string& key);
std::string ffmpeg_key_of(const std::string& field_name);

enum class Tagged { mpeg, flac, vorbis, opus, flac_in_ogg, mp4 };
/// Nothing for a libsndfile format that has its tags in chunks, or none.
std::optional<Tagged> tagged_as(int format);

/// The description's rate must be known, for the chapters.
void read_tags(int descriptor, Tagged kind, Description& description);
void read_id3(std::string_view bytes, Description& description);
/// Into a complete file of `frames`, counted at the description's rate. False if it could not be saved.
bool write_tags(int descriptor, Tagged kind, const Description& description, int64_t frames);
/// For a file that has its markers elsewhere.
std::string render_id3(const Tags& tags);

/// The markers in order of time, each lasting until the next, or to the end, unless it has a length of its own.
std::vector<Marker> as_chapters(std::vector<Marker> markers, int64_t frames);

}  // namespace echoform::media
