#include "ui/file_link.hpp"

#include <lv2/atom/util.h>
#include <lv2/patch/patch.h>
#include <lv2/state/state.h>

#include <cstring>
#include <utility>

namespace echoform::ui {

FileLink::FileLink(const Host& host, const ports::Effect& effect, size_t channels) : host_(host) {
  if (effect.file_property.empty() || host.map == nullptr) return;
  property_ = host.id(property_uri(effect, effect.file_property).c_str());
  const LV2_Atom_Object get{{sizeof(LV2_Atom_Object_Body), host.id(LV2_ATOM__Object)}, {0, host.id(LV2_PATCH__Get)}};
  const auto all = ports::layout(effect, channels);
  for (uint32_t port = 0; port < all.size(); ++port) {
    if (all[port].kind == ports::Port::Kind::atom_in)
      host.send(port, sizeof get, host.id(LV2_ATOM__eventTransfer), &get);
  }
}

void FileLink::choose() {
  const LV2UI_Request_Value* dialog = host_.request_value;
  trouble_ = Trouble::none;
  choosing_ = true;
  const auto status = dialog != nullptr && property_ != 0
                          ? dialog->request(dialog->handle, property_, host_.id(LV2_ATOM__Path), nullptr)
                          : LV2UI_REQUEST_VALUE_ERR_UNSUPPORTED;
  if (status != LV2UI_REQUEST_VALUE_SUCCESS && status != LV2UI_REQUEST_VALUE_BUSY) {
    trouble_ = Trouble::no_dialog;
    choosing_ = false;
  }
  ++revision_;
}

void FileLink::receive(uint32_t size, uint32_t protocol, const void* data) {
  if (property_ == 0 || protocol != host_.id(LV2_ATOM__eventTransfer) || size < sizeof(LV2_Atom_Object)) return;
  const auto& message = *static_cast<const LV2_Atom_Object*>(data);
  if (message.atom.type != host_.id(LV2_ATOM__Object) || message.atom.size > size - sizeof(LV2_Atom)) return;
  if (message.body.otype == host_.id(LV2_PATCH__Set)) take_path(message);
  if (message.body.otype == host_.id(LV2_STATE__StateChanged)) trouble_ = Trouble::none;
  ++revision_;
}

/// The plugin answers a file that it cannot use by naming the old one again, with no StateChanged after it.
void FileLink::take_path(const LV2_Atom_Object& message) {
  const LV2_Atom* property = nullptr;
  const LV2_Atom* value = nullptr;
  lv2_atom_object_get(&message, host_.id(LV2_PATCH__property), &property, host_.id(LV2_PATCH__value), &value, 0);
  const bool names_file = property != nullptr && property->type == host_.id(LV2_ATOM__URID) &&
                          reinterpret_cast<const LV2_Atom_URID*>(property)->body == property_;
  if (!names_file || value == nullptr || value->type != host_.id(LV2_ATOM__Path)) return;
  const auto* text = reinterpret_cast<const char*>(value + 1);
  std::string path(text, strnlen(text, value->size));
  const bool was_chosen = std::exchange(choosing_, false);
  trouble_ = was_chosen && path == path_ ? Trouble::refused : Trouble::none;
  path_ = std::move(path);
}

}  // namespace echoform::ui
