// echoform-screenshot OUT.png SCALE COLUMNS WINDOW...
// A WINDOW is one argument: an effect, and then SYMBOL=VALUE, across= or down= (its size), ir=, sound= or reference=.
// A sound (mono) is played through the real plugin in real time, and the share of a core that its window took is
// printed.
#include <cairo.h>
#include <fmt/format.h>
#include <sndfile.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <map>
#include <sstream>
#include <stdexcept>
#include <thread>

#include "plugins/ports/catalog.hpp"
#include "tests/ui/desktop.hpp"

namespace echoform::test {
namespace {

using Words = std::map<std::string, std::string, std::less<>>;

constexpr int idle_calls_per_s = 30;

struct Sound {
  explicit Sound(const std::string& path) {
    SF_INFO info{};
    SNDFILE* file = sf_open(path.c_str(), SFM_READ, &info);
    if (file == nullptr) throw std::runtime_error("cannot read " + path);
    rate = info.samplerate;
    samples.resize(info.frames);
    sf_read_float(file, samples.data(), info.frames);
    sf_close(file);
  }
  int rate;
  std::vector<float> samples;
};

float value_in(const Words& words, const ports::Control& control) {
  const auto word = words.find(control.symbol);
  return word != words.end() ? std::stof(word->second) : control.range.initial;
}

void play(OpenWindow& window, const ports::Effect& effect, const Words& words) {
  Sound sound(words.at("sound"));
  Sound reference(words.at(effect.has_reference ? "reference" : "sound"));
  reference.samples.resize(sound.samples.size());
  const auto descriptor_at = built_symbol(fmt::format("plugins/{}.so", effect.name), "lv2_descriptor");
  const LV2_Descriptor* plugin = reinterpret_cast<LV2_Descriptor_Function>(descriptor_at)(1);
  const LV2_Feature* no_feature = nullptr;
  LV2_Handle instance = plugin->instantiate(plugin, sound.rate, "", &no_feature);
  plugin->activate(instance);

  using Kind = ports::Port::Kind;
  const auto all = ports::layout(effect, 2);
  const uint32_t frames = sound.rate / idle_calls_per_s;
  std::vector<std::vector<float>> buffers(all.size(), std::vector<float>(frames));
  auto next_call = std::chrono::steady_clock::now();
  std::clock_t spent = 0;
  for (size_t done = 0; done + frames <= sound.samples.size(); done += frames) {
    for (uint32_t port = 0; port < all.size(); ++port) {
      float* buffer = buffers[port].data();
      if (all[port].kind == Kind::audio_in) buffer = &sound.samples[done];
      if (all[port].kind == Kind::reference) buffer = &reference.samples[done];
      if (all[port].kind == Kind::control) *buffer = value_in(words, control_at(effect, all[port].slot));
      plugin->connect_port(instance, port, buffer);
    }
    plugin->run(instance, frames);
    std::this_thread::sleep_until(next_call += std::chrono::microseconds(1000000 / idle_calls_per_s));
    const std::clock_t start = std::clock();
    for (uint32_t port = 0; port < all.size(); ++port) window.send(port, buffers[port][0]);
    window.idle();
    spent += std::clock() - start;
  }
  plugin->cleanup(instance);
  const double seconds = static_cast<double>(sound.samples.size()) / sound.rate;
  fmt::print("{}: {:.2f}% of a core\n", effect.name, 100 * static_cast<double>(spent) / CLOCKS_PER_SEC / seconds);
}

Pixels shoot(Desktop& desktop, const std::string& description, float scale) {
  std::istringstream stream(description);
  std::string name;
  stream >> name;
  Words words;
  for (std::string word; stream >> word;) words[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
  const auto* found =
      std::find_if(ports::catalog.begin(), ports::catalog.end(), [&](auto* each) { return each->name == name; });
  if (found == ports::catalog.end()) throw std::runtime_error("there is no effect " + name);
  const ports::Effect& effect = **found;

  OpenWindow window(desktop, effect, 2, {.scale = scale});
  if (words.contains("across")) window.size.width = std::stof(words["across"]) * scale;
  if (words.contains("down")) window.size.height = std::stof(words["down"]) * scale;
  window.extension<LV2UI_Resize>(LV2_UI__resize)
      .ui_resize(window.handle, static_cast<int>(window.size.width), static_cast<int>(window.size.height));
  for (const ports::Control& control : effect.controls)
    window.send(window.port(control.symbol), value_in(words, control));
  if (words.contains("ir")) window.announce_file(words["ir"]);
  if (words.contains("sound")) play(window, effect, words);
  window.run_until([] { return false; }, 0.25);
  window.settle();
  return desktop.pixels_of(window.window, {0, 0, window.size.width, window.size.height});
}

/// Each goes under the others in the column that is shortest so far. What lies between them is clear.
void write_sheet(std::vector<Pixels>& shots, int columns, int gap, const std::string& path) {
  std::vector<std::vector<Pixels*>> stacks(columns);
  std::vector<int> heights(columns, -gap);
  std::vector<int> widths(columns);
  for (Pixels& shot : shots) {
    const auto column = std::min_element(heights.begin(), heights.end()) - heights.begin();
    stacks[column].push_back(&shot);
    heights[column] += shot.height + gap;
    widths[column] = std::max(widths[column], shot.width);
  }
  int width = -gap;
  for (const int each : widths) width += each + gap;
  cairo_surface_t* sheet =
      cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, *std::max_element(heights.begin(), heights.end()));
  cairo_t* context = cairo_create(sheet);
  for (int column = 0, x = 0; column < columns; x += widths[column++] + gap) {
    for (int y = 0; Pixels * shot : stacks[column]) {
      cairo_surface_t* image =
          cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(shot->colours.data()),
                                              CAIRO_FORMAT_RGB24, shot->width, shot->height, 4 * shot->width);
      cairo_set_source_surface(context, image, x, y);
      cairo_paint(context);
      cairo_surface_destroy(image);
      y += shot->height + gap;
    }
  }
  const cairo_status_t status = cairo_surface_write_to_png(sheet, path.c_str());
  cairo_destroy(context);
  cairo_surface_destroy(sheet);
  if (status != CAIRO_STATUS_SUCCESS) throw std::runtime_error("cannot write " + path);
}

}  // namespace
}  // namespace echoform::test

int main(int argc, char** argv) try {
  using namespace echoform::test;
  if (argc < 5) throw std::runtime_error("give OUT.png SCALE COLUMNS WINDOW...");
  const float scale = std::stof(argv[2]);
  Desktop desktop;
  std::vector<Pixels> shots;
  for (int k = 4; k < argc; ++k) shots.push_back(shoot(desktop, argv[k], scale));
  write_sheet(shots, std::max(1, std::stoi(argv[3])), static_cast<int>(12 * scale), argv[1]);
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "echoform-screenshot: {}\n", error.what());
  return 1;
}
