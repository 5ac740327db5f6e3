#pragma once

#include <string>

namespace echoform::test {

/// Put before a command, it lets a chain name urn:test:probe, which plays what its control `tell` asks for.
inline const std::string with_probe = "export LV2_PATH='" ECHOFORM_BUILD "/tests/chain/lv2'; ";

}  // namespace echoform::test
