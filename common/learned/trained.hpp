// Each remover's learned/weights.bin, which the build puts into the program.
#pragma once

#include <cstdint>
#include <span>

namespace echoform::trained {

std::span<const uint32_t> cancel() noexcept;
std::span<const uint32_t> dereverb() noexcept;

}  // namespace echoform::trained
