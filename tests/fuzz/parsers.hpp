#pragma once

#include <cstddef>
#include <cstdint>

/// Aborts if a parser misbehaves on these bytes.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);
