#include "ui/model/file_link.hpp"

#include <lv2/atom/util.h>
#include <lv2/patch/patch.h>

#include <cstring>

namespace echoform::ui {
namespace {

/// Whether every property ends within the message.
bool is_whole(const LV2_Atom_Object& message) {
  const auto* body = reinterpret_cast<const char*>(&message.body);
  for (size_t at = sizeof message.body; at < message.atom.size;) {
    const auto* property = reinterpret_cast<const LV2_Atom_Property_Body*>(body + at);
    at += sizeof *property;
    if (at > message.atom.size || property->value.size > message.atom.size - at) return false;
    at += lv2_atom_pad_size(property->value.size);
  }
  return true;
}

}  // namespace

FileLink::FileLink(const Host& host, const ports::Effect& effect, size_t channels) : host_(host) {
  if (effect.file_property.empty() || host.map == nullptr) return;
  property_ = host.id(property_uri(effect, effect.file_property).c_str());
  refusal_ = host.id(property_uri(effect, "refused").c_str());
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
  const auto status = dialog != nullptr && property_ != 0
                          ? dialog->request(dialog->handle, property_, host_.id(LV2_ATOM__Path), nullptr)
                          : LV2UI_REQUEST_VALUE_ERR_UNSUPPORTED;
  if (status != LV2UI_REQUEST_VALUE_SUCCESS && status != LV2UI_REQUEST_VALUE_BUSY) trouble_ = Trouble::no_dialog;
  ++revision_;
}

void FileLink::receive(uint32_t size, uint32_t protocol, const void* data) {
  if (property_ == 0 || protocol != host_.id(LV2_ATOM__eventTransfer) || size < sizeof(LV2_Atom_Object)) return;
  const auto& message = *static_cast<const LV2_Atom_Object*>(data);
  if (message.atom.type != host_.id(LV2_ATOM__Object) || message.atom.size > size - sizeof(LV2_Atom)) return;
  if (message.body.otype == host_.id(LV2_PATCH__Set) && is_whole(message)) take_path(message);
}

/// The plugin answers a file that it cannot use by naming the old one again, with a mark of the refusal.
void FileLink::take_path(const LV2_Atom_Object& message) {
  const LV2_Atom* property = nullptr;
  const LV2_Atom* value = nullptr;
  const LV2_Atom* refusal = nullptr;
  lv2_atom_object_get(&message, host_.id(LV2_PATCH__property), &property, host_.id(LV2_PATCH__value), &value, refusal_,
                      &refusal, 0);
  const bool names_file = property != nullptr && property->size == sizeof(LV2_URID) &&
                          property->type == host_.id(LV2_ATOM__URID) &&
                          reinterpret_cast<const LV2_Atom_URID*>(property)->body == property_;
  if (!names_file || value == nullptr || value->type != host_.id(LV2_ATOM__Path)) return;
  const auto* text = reinterpret_cast<const char*>(value + 1);
  path_.assign(text, strnlen(text, value->size));
  trouble_ = refusal != nullptr ? Trouble::refused : Trouble::none;
  ++revision_;
}

}  // namespace echoform::ui
