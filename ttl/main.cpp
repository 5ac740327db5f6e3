// Build-time tool: assembles a bundle, or prints the manual's control tables.
#include <fmt/format.h>
#include <fmt/os.h>

#include <cstdio>
#include <filesystem>
#include <vector>

#include "plugins/ports/catalog.hpp"
#include "ttl/reference.hpp"
#include "ttl/turtle.hpp"
#include "ttl/windows.hpp"

namespace {

namespace fs = std::filesystem;

void start_bundle(const fs::path& binary, const fs::path& bundle) {
  // A new file, not a rewritten one: a running host may have the old binary mapped.
  fs::remove_all(bundle);
  fs::create_directories(bundle);
  fs::copy_file(binary, bundle / binary.filename());
}

void write_windows_bundle(const fs::path& binary, const fs::path& bundle) {
  start_bundle(binary, bundle);
  fmt::output_file((bundle / "manifest.ttl").string()).print("{}", echoform::ttl::windows_manifest_turtle());
  fmt::output_file((bundle / "windows.ttl").string()).print("{}", echoform::ttl::windows_turtle());
}

void write_bundle(const echoform::ports::Effect& effect, const fs::path& binary, const fs::path& bundle) {
  start_bundle(binary, bundle);
  fmt::output_file((bundle / "manifest.ttl").string()).print("{}", echoform::ttl::manifest_turtle(effect));
  fmt::output_file((bundle / "plugins.ttl").string()).print("{}", echoform::ttl::plugins_turtle(effect));
  fmt::output_file((bundle / "presets.ttl").string()).print("{}", echoform::ttl::presets_turtle(effect));
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string_view> words(argv + 1, argv + argc);
  if (words.size() == 1 && words[0] == "reference") {
    std::fputs(echoform::ttl::reference_markdown().c_str(), stdout);
    return 0;
  }
  if (words.size() == 3 && words[0] == "windows") {
    write_windows_bundle(words[1], words[2]);
    return 0;
  }
  for (const auto* effect : echoform::ports::catalog) {
    if (words.size() == 4 && words[0] == "bundle" && words[1] == effect->name) {
      write_bundle(*effect, words[2], words[3]);
      return 0;
    }
  }
  std::fputs(
      "usage: echoform-ttl reference | windows BINARY FOLDER | bundle EFFECT BINARY FOLDER\n"
      "EFFECT is from plugins/ports/catalog.hpp\n",
      stderr);
  return 2;
} catch (const std::exception& error) {
  std::fprintf(stderr, "echoform-ttl: %s\n", error.what());
  return 1;
}
