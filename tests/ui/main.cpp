// Runs every case, or those whose names contain the argument. The last line is the numbers that pass and fail.
#include <cairo.h>
#include <fmt/format.h>
#include <fontconfig/fontconfig.h>

#include <string_view>

#include "tests/ui/checks.hpp"

int main(int argc, char** argv) {
  using namespace echoform::test;
  Desktop desktop;
  int passed = 0;
  int failed = 0;
  for (const auto& cases : {control_cases(), picture_cases(), hosting_cases()}) {
    for (const Case& each : cases) {
      if (argc > 1 && std::string_view(each.name).find(argv[1]) == std::string_view::npos) continue;
      try {
        each.run(desktop);
        ++passed;
      } catch (const std::exception& error) {
        fmt::print("FAILED  {}: {}\n", each.name, error.what());
        ++failed;
      }
    }
  }
  // With the libraries' caches gone, whatever the leak checker finds is ours.
  cairo_debug_reset_static_data();
  FcFini();
  fmt::print("{} {}\n", passed, failed);
  return failed > 0 || passed == 0 ? 1 : 0;
}
