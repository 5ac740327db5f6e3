// libsndfile knows ten tags and no pictures, and garbles accents in MP3. Compressed formats get theirs from TagLib.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace echoform::media {

struct Tags {
  struct Picture {
    /// As in ID3 and FLAC: 3 is the front cover.
    int type;
    std::string mime, description, bytes;
  };

  /// What libsndfile reads and writes, by SF_STR_ kind.
  std::map<int, std::string> basic;
  /// What TagLib reads, by its names, in UTF-8.
  std::map<std::string, std::vector<std::string>> fields;
  std::vector<Picture> pictures;
};

/// Fills `fields` and `pictures` from a plain file, less what processing makes untrue, such as ReplayGain.
void read_full_tags(int descriptor, Tags& tags);
/// Into a complete FLAC, Ogg or MP3 file.
void write_full_tags(int descriptor, const Tags& tags);

}  // namespace echoform::media
