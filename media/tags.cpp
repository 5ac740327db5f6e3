#include "media/tags.hpp"

#include <sndfile.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/fileref.h>
#include <taglib/flacfile.h>
#include <taglib/id3v2tag.h>
#include <taglib/mpegfile.h>
#include <taglib/tdebuglistener.h>
#include <taglib/tfilestream.h>
#include <taglib/tpropertymap.h>
#include <taglib/xiphcomment.h>

#include <algorithm>

namespace echoform::media {
namespace {

using Id3Picture = TagLib::ID3v2::AttachedPictureFrame;
using FlacPicture = TagLib::FLAC::Picture;

/// Opened anew, so that libsndfile's position in the file stays.
struct TaggedFile {
  TaggedFile(int descriptor, bool read_only)
      : stream(("/proc/self/fd/" + std::to_string(descriptor)).c_str(), read_only) {
    static struct : TagLib::DebugListener {
      void printMessage(const TagLib::String& /*message*/) override {}
    } silent;
    TagLib::setDebugListener(&silent);
    reference = TagLib::FileRef(&stream, false);
  }

  template <class Kind>
  [[nodiscard]] Kind* as() const {
    return dynamic_cast<Kind*>(reference.file());
  }
  [[nodiscard]] auto* ogg_comment() const { return dynamic_cast<TagLib::Ogg::XiphComment*>(reference.tag()); }

  TagLib::FileStream stream;
  TagLib::FileRef reference;
};

/// WAV's tags have no stated encoding.
TagLib::String tag_text(const std::string& bytes) {
  const TagLib::String text(bytes, TagLib::String::UTF8);
  return text.isEmpty() ? TagLib::String(bytes, TagLib::String::Latin1) : text;
}

bool outdated_by_processing(const std::string& name) {
  const auto starts = {"REPLAYGAIN_", "R128_", "COMMENT:ITUN", "ITUN", "LENGTH"};
  return std::any_of(starts.begin(), starts.end(), [&](const char* start) { return name.starts_with(start); });
}

template <class Source>
Tags::Picture picture_of(const Source& source, const TagLib::ByteVector& bytes) {
  return {source.type(), source.mimeType().to8Bit(), source.description().to8Bit(true), {bytes.data(), bytes.size()}};
}

/// The file that it is added to will own it.
template <class Target>
Target* new_picture(const Tags::Picture& picture, void (Target::*set_bytes)(const TagLib::ByteVector&)) {
  auto* target = new Target;
  target->setType(static_cast<typename Target::Type>(picture.type));
  target->setMimeType(picture.mime);
  target->setDescription(tag_text(picture.description));
  (target->*set_bytes)({picture.bytes.data(), static_cast<unsigned>(picture.bytes.size())});
  return target;
}

TagLib::PropertyMap properties_of(const Tags& tags) {
  static const std::map<int, const char*> names{{SF_STR_TITLE, "TITLE"},     {SF_STR_COPYRIGHT, "COPYRIGHT"},
                                                {SF_STR_ARTIST, "ARTIST"},   {SF_STR_COMMENT, "COMMENT"},
                                                {SF_STR_DATE, "DATE"},       {SF_STR_ALBUM, "ALBUM"},
                                                {SF_STR_LICENSE, "LICENSE"}, {SF_STR_TRACKNUMBER, "TRACKNUMBER"},
                                                {SF_STR_GENRE, "GENRE"}};
  TagLib::PropertyMap properties;
  for (const auto& [name, values] : tags.fields) {
    for (const auto& value : values) properties[tag_text(name)].append(tag_text(value));
  }
  for (const auto& [kind, text] : tags.basic) {
    if (names.contains(kind) && !properties.contains(names.at(kind))) properties[names.at(kind)].append(tag_text(text));
  }
  return properties;
}

}  // namespace

void read_full_tags(int descriptor, Tags& tags) {
  const TaggedFile file(descriptor, true);
  if (file.reference.isNull()) return;
  for (const auto& [name, values] : file.reference.file()->properties()) {
    if (outdated_by_processing(name.to8Bit())) continue;
    for (const auto& value : values) tags.fields[name.to8Bit(true)].push_back(value.to8Bit(true));
  }
  TagLib::List<FlacPicture*> pictures;
  if (auto* flac = file.as<TagLib::FLAC::File>()) pictures = flac->pictureList();
  if (auto* comment = file.ogg_comment()) pictures = comment->pictureList();
  for (const FlacPicture* picture : pictures) tags.pictures.push_back(picture_of(*picture, picture->data()));
  if (auto* mp3 = file.as<TagLib::MPEG::File>()) {
    for (const auto* frame : mp3->ID3v2Tag(true)->frameList("APIC")) {
      if (const auto* picture = dynamic_cast<const Id3Picture*>(frame))
        tags.pictures.push_back(picture_of(*picture, picture->picture()));
    }
  }
}

void write_full_tags(int descriptor, const Tags& tags) {
  const TagLib::PropertyMap properties = properties_of(tags);
  if (properties.isEmpty() && tags.pictures.empty()) return;
  TaggedFile file(descriptor, false);
  if (file.reference.isNull()) return;
  file.reference.file()->setProperties(properties);
  auto* mp3 = file.as<TagLib::MPEG::File>();
  for (const auto& picture : tags.pictures) {
    if (auto* flac = file.as<TagLib::FLAC::File>()) flac->addPicture(new_picture(picture, &FlacPicture::setData));
    if (auto* comment = file.ogg_comment()) comment->addPicture(new_picture(picture, &FlacPicture::setData));
    if (mp3 != nullptr) mp3->ID3v2Tag(true)->addFrame(new_picture(picture, &Id3Picture::setPicture));
  }
  // ID3v1 holds only Latin-1.
  mp3 != nullptr ? mp3->save(TagLib::MPEG::File::ID3v2) : file.reference.save();
}

}  // namespace echoform::media
