#include <lv2/urid/urid.h>

#include <array>
#include <boost/test/unit_test.hpp>
#include <cstdint>

#include "plugins/ports/features.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(host_features)

BOOST_AUTO_TEST_CASE(a_feature_whose_uri_points_nowhere_is_passed_over) {
  // Null, the first page, a value that lv2file 0.95 passed, and one that no processor can address.
  for (const uint64_t address : std::array<uint64_t, 4>{0, 8, 0x41564952, 0x4142434445464748}) {
    int stray = 0;
    int map = 0;
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    const LV2_Feature broken{reinterpret_cast<const char*>(address), &stray};
    const LV2_Feature sound{LV2_URID__map, &map};
    const std::array<const LV2_Feature*, 3> features{&broken, &sound, nullptr};
    BOOST_TEST(plugin::find_feature<int>(features.data(), LV2_URID__map) == &map);
    BOOST_TEST(plugin::find_feature<int>(features.data(), LV2_URID__unmap) == nullptr);
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
