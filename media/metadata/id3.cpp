#include <fmt/format.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/chapterframe.h>
#include <taglib/id3v2framefactory.h>
#include <taglib/mpegfile.h>
#include <taglib/tableofcontentsframe.h>
#include <taglib/tbytevectorstream.h>
#include <taglib/textidentificationframe.h>

#include <algorithm>

#include "media/metadata/taglib.hpp"

namespace echoform::media {
namespace {

namespace id3 = TagLib::ID3v2;

constexpr unsigned no_byte_offset = 0xFFFFFFFF;

/// TagLib parses a tag only as part of a file, so this is an MP3 file with no sound.
struct LooseId3 {
#if TAGLIB_MAJOR_VERSION >= 2
  explicit LooseId3(std::string_view bytes) : stream(tag_bytes(bytes)), file(&stream, false) {}
#else
  explicit LooseId3(std::string_view bytes)
      : stream(tag_bytes(bytes)), file(&stream, id3::FrameFactory::instance(), false) {}
#endif
  id3::Tag& tag() { return *file.ID3v2Tag(true); }

  TagLib::ByteVectorStream stream;
  TagLib::MPEG::File file;
};

/// Volume adjustments and tables of byte positions are wrong once the sound is encoded anew.
bool is_outdated_frame(const id3::Frame& frame) {
  const auto ids = {"RVA2", "RVAD", "RGAD", "MLLT", "ASPI", "SEEK"};
  return std::any_of(ids.begin(), ids.end(), [&](const char* id) { return frame.frameID() == id; });
}

void read_id3_chapters(const id3::Tag& tag, Description& description) {
  const auto frames_at = [&](unsigned ms) { return int64_t{ms} * description.rate / 1000; };
  bool has_extras = false;
  std::vector<Marker> chapters;
  for (const id3::Frame* frame : tag.frameList("CHAP")) {
    const auto* chapter = dynamic_cast<const id3::ChapterFrame*>(frame);
    if (chapter == nullptr) continue;
    const auto& titles = chapter->embeddedFrameList("TIT2");
    const int64_t start = frames_at(chapter->startTime());
    const int64_t length = std::max<int64_t>(frames_at(chapter->endTime()) - start, 0);
    chapters.push_back({start, length, titles.isEmpty() ? "" : titles.front()->toString().to8Bit(true), ""});
    has_extras = has_extras || chapter->embeddedFrameList().size() > titles.size();
  }
  if (description.markers.empty()) description.markers = chapters;
  if (has_extras) description.tags.only_in_id3.emplace_back("the chapters' pictures and links");
}

}  // namespace

void read_id3_frames(const id3::Tag& tag, Description& description) {
  if (tag.isEmpty()) return;
  const TagLib::ByteVector bytes = tag.render();
  description.tags.id3.assign(bytes.data(), bytes.size());
  for (const id3::Frame* frame : tag.frameList("APIC")) {
    if (const auto* picture = dynamic_cast<const id3::AttachedPictureFrame*>(frame))
      description.tags.pictures.push_back(picture_of(*picture, picture->picture()));
  }
  read_id3_chapters(tag, description);
  for (const char* id : {"GEOB", "PRIV", "POPM", "SYLT", "ETCO"}) {
    if (!tag.frameList(id).isEmpty()) description.tags.only_in_id3.push_back(fmt::format("ID3's {}", id));
  }
}

void read_id3(std::string_view bytes, Description& description) {
  LooseId3 loose(bytes);
  Tags found;
  add_fields(loose.tag().properties(), found);
  for (auto& [name, values] : found.fields) description.tags.fields[name] = std::move(values);
  read_id3_frames(loose.tag(), description);
}

void fill_id3(id3::Tag& tag, const Tags& tags) {
  LooseId3 original(tags.id3);
  // A copy of TagLib's own list would share its elements, and lose them as they are moved.
  const id3::FrameList& list = original.tag().frameList();
  const std::vector<id3::Frame*> frames(list.begin(), list.end());
  for (id3::Frame* frame : frames) {
    if (is_outdated_frame(*frame)) continue;
    if (auto* chapter = dynamic_cast<id3::ChapterFrame*>(frame)) {
      chapter->setStartOffset(no_byte_offset);
      chapter->setEndOffset(no_byte_offset);
    }
    original.tag().removeFrame(frame, false);
    tag.addFrame(frame);
  }
  tag.setProperties(properties_of(tags));
  if (!tag.frameList("APIC").isEmpty()) return;
  for (const auto& picture : tags.pictures) tag.addFrame(new_picture(picture, &id3::AttachedPictureFrame::setPicture));
}

void add_id3_chapters(id3::Tag& tag, const std::vector<Marker>& chapters, int rate) {
  constexpr size_t most_in_table = 255;
  if (chapters.empty() || !tag.frameList("CHAP").isEmpty()) return;
  const auto ms_at = [rate](int64_t frame) { return static_cast<unsigned>((frame * 1000 + rate / 2) / rate); };
  const auto add_table = [&tag](const std::string& id, bool top_level) {
    auto* table = new id3::TableOfContentsFrame(tag_bytes(id));
    table->setIsTopLevel(top_level);
    table->setIsOrdered(true);
    tag.addFrame(table);
    return table;
  };
  id3::TableOfContentsFrame* const top = add_table("toc", true);
  id3::TableOfContentsFrame* table = top;
  for (size_t k = 0; k < chapters.size(); ++k) {
    if (chapters.size() > most_in_table && k % most_in_table == 0) {
      table = add_table(fmt::format("toc{}", k / most_in_table), false);
      top->addChildElement(table->elementID());
    }
    const Marker& marker = chapters[k];
    const TagLib::ByteVector id = tag_bytes(fmt::format("ch{}", k));
    auto* chapter = new id3::ChapterFrame(id, ms_at(marker.start), ms_at(marker.start + marker.length), no_byte_offset,
                                          no_byte_offset);
    if (!marker.name.empty()) {
      auto* title = new id3::TextIdentificationFrame("TIT2", TagLib::String::UTF8);
      title->setText(tag_text(marker.name));
      chapter->addEmbeddedFrame(title);
    }
    table->addChildElement(id);
    tag.addFrame(chapter);
  }
}

std::string render_id3(const Tags& tags) {
  id3::Tag tag;
  fill_id3(tag, tags);
  const TagLib::ByteVector bytes = tag.render();
  return tag.isEmpty() ? "" : std::string(bytes.data(), bytes.size());
}

}  // namespace echoform::media
