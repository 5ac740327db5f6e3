// What the files that use TagLib share.
#pragma once

#include <taglib/id3v2tag.h>
#include <taglib/tpropertymap.h>

#include "media/metadata/tags.hpp"

namespace echoform::media {

inline TagLib::String tag_text(const std::string& utf8) { return {utf8, TagLib::String::UTF8}; }
inline TagLib::ByteVector tag_bytes(std::string_view bytes) {
  return {bytes.data(), static_cast<unsigned>(bytes.size())};
}

inline void add_fields(const TagLib::PropertyMap& properties, Tags& tags) {
  for (const auto& [name, values] : properties) {
    for (const auto& value : values) add_field(tags, name.to8Bit(true), value.to8Bit(true));
  }
}

inline TagLib::PropertyMap properties_of(const Tags& tags) {
  TagLib::PropertyMap properties;
  for (const auto& [name, values] : tags.fields) {
    for (const auto& value : values) properties[tag_text(name)].append(tag_text(value));
  }
  return properties;
}

template <class Source>
Tags::Picture picture_of(const Source& source, const TagLib::ByteVector& bytes) {
  return {source.type(), source.mimeType().to8Bit(), source.description().to8Bit(true), {bytes.data(), bytes.size()}};
}

/// The tag that it is added to will own it.
template <class Target>
Target* new_picture(const Tags::Picture& picture, void (Target::*set_bytes)(const TagLib::ByteVector&)) {
  auto* target = new Target;
  target->setType(static_cast<typename Target::Type>(picture.type));
  target->setMimeType(picture.mime);
  target->setDescription(tag_text(picture.description));
  (target->*set_bytes)(tag_bytes(picture.bytes));
  return target;
}

/// Pictures, chapters, and the tag itself. The fields are left to the caller.
void read_id3_frames(const TagLib::ID3v2::Tag& tag, Description& description);
void fill_id3(TagLib::ID3v2::Tag& tag, const Tags& tags);
/// Unless the tag has its own.
void add_id3_chapters(TagLib::ID3v2::Tag& tag, const std::vector<Marker>& chapters, int rate);

}  // namespace echoform::media
