// The layers of docs/architecture.md, checked against every #include.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <sstream>

#include "tests/support/files.hpp"

namespace echoform::test {
BOOST_AUTO_TEST_SUITE(layers)

/// Each may use those before it.
const std::vector<std::string> order{"common/blocks/",
                                     "common/spectral/",
                                     "common/learned/",
                                     "common/measure/",
                                     "common/effects/",
                                     "common/removers/",
                                     "common/offline/",
                                     "media/",
                                     "plugins/ports/",
                                     "plugins/",
                                     "ui/",
                                     "ttl/",
                                     "chain/",
                                     "jack-host/",
                                     "pipewire/",
                                     "cli/report/",
                                     "cli/clean/",
                                     "cli/commands/",
                                     "cli/main"};

bool may_include(const std::string& file, const std::string& header) {
  const auto layer_of = [](const std::string& path) {
    const auto found = std::ranges::find_if(order, [&](const std::string& layer) { return path.starts_with(layer); });
    // The rest of cli/ lies under its reports.
    return found != order.end() ? found : std::ranges::find(order, "pipewire/");
  };
  if (file.starts_with("ui/") && header.starts_with("plugins/adapter/")) return false;
  return header == "cli/commands/commands.hpp" || layer_of(header) <= layer_of(file);
}

BOOST_AUTO_TEST_CASE(no_file_includes_one_of_a_higher_layer) {
  namespace fs = std::filesystem;
  int includes = 0;
  for (const char* folder : {"common", "media", "plugins", "ui", "ttl", "chain", "jack-host", "pipewire", "cli"}) {
    for (const auto& entry : fs::recursive_directory_iterator(fs::path(ECHOFORM_SOURCE) / folder)) {
      if (!entry.path().extension().string().ends_with("pp")) continue;
      const std::string file = fs::relative(entry.path(), ECHOFORM_SOURCE);
      std::istringstream lines(read_text(entry.path()));
      for (std::string line; std::getline(lines, line);) {
        constexpr std::string_view start = "#include \"";
        if (!line.starts_with(start)) continue;
        const std::string header = line.substr(start.size(), line.rfind('"') - start.size());
        BOOST_TEST(may_include(file, header), file << " includes " << header);
        ++includes;
      }
    }
  }
  BOOST_TEST(includes > 500);
  BOOST_TEST(!may_include("common/measure/decay.cpp", "common/removers/deecho/echo.hpp"));
  BOOST_TEST(!may_include("cli/report/text.cpp", "cli/clean/job.hpp"));
  BOOST_TEST(!may_include("ui/model/host.cpp", "plugins/adapter/controls.hpp"));
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace echoform::test
