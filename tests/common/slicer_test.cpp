#include <boost/test/unit_test.hpp>

#include "common/blocks/slicer.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(sliced_tasks)

struct Counter : Sliced {
  /// Each term costs 1.
  Task<int> sum_to(int last) {
    int sum = 0;
    for (int term = 1; term <= last; ++term) {
      sum += term;
      co_await slicer.spend(1);
    }
    co_return sum;
  }

  Task<bool> sum_is_odd(int last) { co_return co_await sum_to(last) % 2 == 1; }

  Task<std::pair<int, int>> nested() {
    int last = 1;
    while (co_await sum_is_odd(last)) ++last;
    if (co_await sum_is_odd(last)) co_return {-1, -1};
    const int sum = co_await sum_to(100);
    co_return {last, sum};
  }
};

BOOST_AUTO_TEST_CASE(an_offline_task_returns_its_value_at_once) {
  Slicer slicer(Slicer::Pace::offline);
  Counter counter{{slicer}};
  // Enough calls to overflow the slicer's stack if a frame were not freed.
  for (int call = 0; call < 1000; ++call) BOOST_TEST_REQUIRE((counter.nested().now() == std::pair(3, 5050)));
}

BOOST_AUTO_TEST_CASE(a_sliced_task_spreads_its_cost_and_returns_the_same) {
  Slicer slicer;
  Counter counter{{slicer}};
  auto task = counter.nested();
  int slices = 0;
  for (; !task.done(); ++slices) slicer.run(10);
  BOOST_TEST(slices == 11);  // 1 + 2 + 3 + 3 + 100 terms
  BOOST_TEST((task.now() == std::pair(3, 5050)));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
