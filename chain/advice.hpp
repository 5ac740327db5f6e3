// What to tell someone whose chain does not say what they meant.
#pragma once

#include "chain/effect_spec.hpp"

namespace echoform::host {

/// Throws UsageError if a word that would start an effect is really a file, or a preset or control of `previous`.
void refuse_stray_word(const EffectWords& word, const EffectSpec* previous);

/// A warning for each thing that was typed and will not be heard.
std::vector<std::string> idle_settings(const EffectWords& words, const EffectSpec& spec);

}  // namespace echoform::host
