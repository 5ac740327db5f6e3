#include "media/metadata/tags.hpp"

#include <FLAC/metadata.h>
#include <fmt/format.h>
#include <taglib/flacfile.h>
#include <taglib/id3v2framefactory.h>
#include <taglib/mp4file.h>
#include <taglib/mpegfile.h>
#include <taglib/oggflacfile.h>
#include <taglib/opusfile.h>
#include <taglib/tfilestream.h>
#include <taglib/vorbisfile.h>
#include <taglib/xiphcomment.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "media/descriptor.hpp"
#include "media/metadata/taglib.hpp"

namespace echoform::media {
namespace {

using FlacPicture = TagLib::FLAC::Picture;
constexpr int most_xiph_chapters = 1000;

class TaggedFile {
 public:
  TaggedFile(int descriptor, Tagged kind, bool read_only)
      : stream_(path_of(descriptor).c_str(), read_only), file_(opened(kind)) {}

  [[nodiscard]] TagLib::File* operator->() const { return file_.get(); }
  template <class Kind>
  [[nodiscard]] Kind* as() const {
    return dynamic_cast<Kind*>(file_.get());
  }
  /// Of an Ogg file; FLAC keeps its pictures apart.
  [[nodiscard]] auto* ogg_comment() const { return dynamic_cast<TagLib::Ogg::XiphComment*>(file_->tag()); }

 private:
  std::unique_ptr<TagLib::File> opened(Tagged kind) {
    auto* frames = TagLib::ID3v2::FrameFactory::instance();
    switch (kind) {
      case Tagged::mpeg: return std::make_unique<TagLib::MPEG::File>(&stream_, frames, false);
      case Tagged::flac: return std::make_unique<TagLib::FLAC::File>(&stream_, frames, false);
      case Tagged::vorbis: return std::make_unique<TagLib::Ogg::Vorbis::File>(&stream_, false);
      case Tagged::opus: return std::make_unique<TagLib::Ogg::Opus::File>(&stream_, false);
      case Tagged::flac_in_ogg: return std::make_unique<TagLib::Ogg::FLAC::File>(&stream_, false);
      default: return std::make_unique<TagLib::MP4::File>(&stream_, false);
    }
  }

  TagLib::FileStream stream_;
  std::unique_ptr<TagLib::File> file_;
};

/// Vorbis comments hold chapters as CHAPTER000=00:01:02.500 and CHAPTER000NAME=Intro.
void take_xiph_chapters(Description& description) {
  auto& fields = description.tags.fields;
  for (int number = 0; number < most_xiph_chapters; ++number) {
    const std::string key = fmt::format("CHAPTER{:03}", number);
    int hours = 0;
    int minutes = 0;
    double seconds = 0;
    if (!fields.contains(key) || std::sscanf(fields[key][0].c_str(), "%4d:%2d:%12lf", &hours, &minutes, &seconds) != 3)
      continue;
    const double start_s = 3600.0 * hours + 60.0 * minutes + seconds;
    if (!(start_s >= 0 && start_s < 1e8)) continue;
    const auto name = fields.extract(key + "NAME");
    description.markers.push_back({std::llround(start_s * description.rate), 0, name ? name.mapped()[0] : "", ""});
    fields.erase(key);
    // What else belongs to the chapter takes the number that it will be written with.
    for (const char* extra : {"URL", "IMAGE"}) {
      if (auto field = fields.extract(key + extra))
        fields[fmt::format("CHAPTER{:03}{}", description.markers.size() - 1, extra)] = field.mapped();
    }
  }
}

void add_xiph_chapters(const std::vector<Marker>& chapters, int rate, TagLib::PropertyMap& properties) {
  for (size_t k = 0; k < std::min<size_t>(chapters.size(), most_xiph_chapters); ++k) {
    const int64_t ms = (chapters[k].start * 1000 + rate / 2) / rate;
    const std::string key = fmt::format("CHAPTER{:03}", k);
    properties[key] =
        tag_text(fmt::format("{:02}:{:02}:{:02}.{:03}", ms / 3600000, ms / 60000 % 60, ms / 1000 % 60, ms % 1000));
    if (!chapters[k].name.empty()) properties[key + "NAME"] = tag_text(chapters[k].name);
  }
}

/// The tracks of a CD image. The last entry is only its end.
void read_cue_sheet(int descriptor, Description& description) {
  FLAC__StreamMetadata* block = nullptr;
  if (FLAC__metadata_get_cuesheet(path_of(descriptor).c_str(), &block) == 0) return;
  const FLAC__StreamMetadata_CueSheet& sheet = block->data.cue_sheet;
  for (uint32_t k = 0; k + 1 < sheet.num_tracks; ++k)
    description.markers.push_back(
        {static_cast<int64_t>(sheet.tracks[k].offset & UINT32_MAX), 0, fmt::format("Track {}", k + 1), ""});
  FLAC__metadata_object_delete(block);
}

void fill_mp4(TagLib::MP4::Tag& tag, const Tags& tags) {
  for (const auto& [name, values] : tag.setProperties(properties_of(tags)))
    tag.setItem("----:com.apple.iTunes:" + name, values);
  TagLib::MP4::CoverArtList covers;
  for (const auto& picture : tags.pictures)
    covers.append({picture.mime == "image/png" ? TagLib::MP4::CoverArt::PNG : TagLib::MP4::CoverArt::JPEG,
                   tag_bytes(picture.bytes)});
  if (!covers.isEmpty()) tag.setItem("covr", covers);
}

}  // namespace

void read_tags(int descriptor, Tagged kind, Description& description) {
  const TaggedFile file(descriptor, kind, true);
  if (!file->isValid()) return;
  add_fields(file->properties(), description.tags);
  if (auto* mp3 = file.as<TagLib::MPEG::File>()) return read_id3_frames(*mp3->ID3v2Tag(true), description);
  TagLib::List<FlacPicture*> pictures;
  if (auto* flac = file.as<TagLib::FLAC::File>()) pictures = flac->pictureList();
  if (auto* comment = file.ogg_comment()) pictures = comment->pictureList();
  for (const FlacPicture* picture : pictures)
    description.tags.pictures.push_back(picture_of(*picture, picture->data()));
  take_xiph_chapters(description);
  if (kind == Tagged::flac && description.markers.empty()) read_cue_sheet(descriptor, description);
}

bool write_tags(int descriptor, Tagged kind, const Description& description, int64_t frames) {
  const Tags& tags = description.tags;
  if (tags.fields.empty() && tags.pictures.empty() && tags.id3.empty() && description.markers.empty()) return true;
  const TaggedFile file(descriptor, kind, false);
  if (!file->isValid()) return false;
  const std::vector<Marker> chapters = as_chapters(description.markers, frames);
  if (auto* mp3 = file.as<TagLib::MPEG::File>()) {
    fill_id3(*mp3->ID3v2Tag(true), tags);
    add_id3_chapters(*mp3->ID3v2Tag(), chapters, description.rate);
    // ID3v1 holds only Latin-1.
    return mp3->save(TagLib::MPEG::File::ID3v2);
  }
  if (auto* mp4 = file.as<TagLib::MP4::File>()) {
    fill_mp4(*mp4->tag(), tags);
    return file->save();
  }
  TagLib::PropertyMap properties = properties_of(tags);
  add_xiph_chapters(chapters, description.rate, properties);
  file->setProperties(properties);
  for (const auto& picture : tags.pictures) {
    if (auto* flac = file.as<TagLib::FLAC::File>()) flac->addPicture(new_picture(picture, &FlacPicture::setData));
    if (auto* comment = file.ogg_comment()) comment->addPicture(new_picture(picture, &FlacPicture::setData));
  }
  return file->save();
}

}  // namespace echoform::media
