#include "ui/pictures/picture.hpp"

namespace echoform::ui {

std::unique_ptr<Picture> picture_of(Values& values, FileLink& file) {
  const std::string_view name = values.effect().name;
  if (name == "comb" || name == "multidelay" || name == "multitap" || name == "echo") return repeats_picture(values);
  if (name == "flanger") return flanger_picture(values);
  if (name == "chorus") return chorus_picture(values);
  if (name == "reverb" || name == "hall") return decay_picture(values);
  if (name == "convolver") return response_picture(values, file);
  if (name == "deecho") return found_echoes_picture(values);
  if (values.find("removed_1")) return removal_picture(values);
  return nullptr;
}

}  // namespace echoform::ui
