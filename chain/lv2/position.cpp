#include "chain/lv2/position.hpp"

#include <lv2/time/time.h>

#include <cmath>

#include "chain/lv2/urid_map.hpp"

namespace echoform::host {

Position Position::after(int64_t frames, double rate) const noexcept {
  if (!rolling) return *this;
  Position later = *this;
  later.frame += frames;
  const double beats = bar_beat + static_cast<double>(frames) * beats_per_minute / (60 * rate);
  const double bars = std::floor(beats / beats_per_bar);
  later.bar += static_cast<int64_t>(bars);
  later.bar_beat = beats - bars * beats_per_bar;
  return later;
}

std::optional<double> Position::designated(std::string_view designation) const noexcept {
  if (designation == LV2_TIME__speed) return rolling ? 1 : 0;
  if (designation == LV2_TIME__frame) return static_cast<double>(frame);
  if (!has_tempo()) return std::nullopt;
  if (designation == LV2_TIME__beatsPerMinute) return beats_per_minute;
  if (designation == LV2_TIME__beatsPerBar) return beats_per_bar;
  if (designation == LV2_TIME__beatUnit) return beat_unit;
  if (designation == LV2_TIME__bar) return static_cast<double>(bar);
  if (designation == LV2_TIME__barBeat) return bar_beat;
  return std::nullopt;
}

PositionEvents::PositionEvents(double rate)
    : rate_(rate),
      type_(urid(LV2_TIME__Position)),
      frame_(urid(LV2_TIME__frame)),
      speed_(urid(LV2_TIME__speed)),
      beats_per_minute_(urid(LV2_TIME__beatsPerMinute)),
      beats_per_bar_(urid(LV2_TIME__beatsPerBar)),
      beat_unit_(urid(LV2_TIME__beatUnit)),
      bar_(urid(LV2_TIME__bar)),
      bar_beat_(urid(LV2_TIME__barBeat)) {
  lv2_atom_forge_init(&forge_, urid_map());
}

bool PositionEvents::is_news(const Position& position) const noexcept {
  return !expected_ || position.rolling != expected_->rolling || position.frame != expected_->frame ||
         position.beats_per_minute != expected_->beats_per_minute ||
         position.beats_per_bar != expected_->beats_per_bar || position.beat_unit != expected_->beat_unit;
}

const LV2_Atom_Event* PositionEvents::next(const Position& position, uint32_t frames) noexcept {
  const bool news = is_news(position);
  expected_ = position.after(frames, rate_);
  if (!news) return nullptr;

  const auto put = [this](LV2_URID key, auto write, auto value) {
    lv2_atom_forge_key(&forge_, key);
    write(&forge_, value);
  };
  lv2_atom_forge_set_buffer(&forge_, event_.data(), event_.size());
  lv2_atom_forge_frame_time(&forge_, 0);
  LV2_Atom_Forge_Frame object;
  lv2_atom_forge_object(&forge_, &object, 0, type_);
  put(frame_, lv2_atom_forge_long, position.frame);
  put(speed_, lv2_atom_forge_float, position.rolling ? 1.0F : 0.0F);
  if (position.has_tempo()) {
    put(beats_per_minute_, lv2_atom_forge_float, static_cast<float>(position.beats_per_minute));
    put(beats_per_bar_, lv2_atom_forge_float, static_cast<float>(position.beats_per_bar));
    put(beat_unit_, lv2_atom_forge_int, position.beat_unit);
    put(bar_, lv2_atom_forge_long, position.bar);
    put(bar_beat_, lv2_atom_forge_float, static_cast<float>(position.bar_beat));
  }
  lv2_atom_forge_pop(&forge_, &object);
  return reinterpret_cast<const LV2_Atom_Event*>(event_.data());
}

}  // namespace echoform::host
