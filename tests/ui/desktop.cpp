#include "tests/ui/desktop.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

#include <X11/Xlib.h>
#include <X11/Xutil.h>
#include <X11/extensions/XTest.h>

namespace echoform::test {

constexpr int screen_width = 2400;
constexpr int screen_height = 1400;

struct Desktop::Connection {
  Display* display;
};

Desktop::Desktop() {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw std::runtime_error("no pipe");
  const std::string ready = std::to_string(ends[1]);
  const std::string screen = std::to_string(screen_width) + "x" + std::to_string(screen_height) + "x24";
  server_ = fork();
  if (server_ < 0) throw std::runtime_error("Xvfb did not start");
  if (server_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    execlp("Xvfb", "Xvfb", "-displayfd", ready.c_str(), "-screen", "0", screen.c_str(), "-nolisten", "tcp",
           "-extension", "GLX", nullptr);
    _exit(1);
  }
  close(ends[1]);
  std::string name = ":";
  for (char digit = 0; read(ends[0], &digit, 1) == 1 && digit != '\n';) name += digit;
  close(ends[0]);
  if (name == ":") throw std::runtime_error("Xvfb did not start");
  setenv("DISPLAY", name.c_str(), 1);
  connection_ = std::make_unique<Connection>(Connection{XOpenDisplay(nullptr)});
  if (connection_->display == nullptr) throw std::runtime_error("Xvfb does not answer");
  XAutoRepeatOff(connection_->display);
}

Desktop::~Desktop() {
  XCloseDisplay(connection_->display);
  kill(server_, SIGTERM);
  waitpid(server_, nullptr, 0);
}

uintptr_t Desktop::create_window(int x) {
  Display* display = connection_->display;
  const Window window =
      XCreateSimpleWindow(display, DefaultRootWindow(display), x, 0, screen_width, screen_height, 0, 0, 0);
  XSetWindowBackgroundPixmap(display, window, None);
  XSelectInput(display, window, KeyPressMask | KeyReleaseMask);
  XMapWindow(display, window);
  // There is no window manager to hand on the focus of a window that has closed.
  XSetInputFocus(display, PointerRoot, RevertToPointerRoot, CurrentTime);
  point_at(window, {screen_width - 1, screen_height - 1});
  sync();
  return window;
}

void Desktop::destroy_window(uintptr_t window) {
  XDestroyWindow(connection_->display, window);
  sync();
}

void Desktop::hide_briefly(uintptr_t window) {
  XUnmapWindow(connection_->display, window);
  button(1, false);
  XMapWindow(connection_->display, window);
  sync();
}

ui::Size Desktop::size_of(uintptr_t window) {
  XWindowAttributes attributes{};
  XGetWindowAttributes(connection_->display, window, &attributes);
  return {static_cast<double>(attributes.width), static_cast<double>(attributes.height)};
}

Pixels Desktop::pixels_of(uintptr_t window, ui::Box part) {
  Pixels pixels{static_cast<int>(part.width), static_cast<int>(part.height)};
  XImage* image = XGetImage(connection_->display, window, static_cast<int>(part.x), static_cast<int>(part.y),
                            pixels.width, pixels.height, AllPlanes, ZPixmap);
  pixels.colours.resize(static_cast<size_t>(pixels.width) * pixels.height);
  std::memcpy(pixels.colours.data(), image->data, pixels.colours.size() * sizeof(uint32_t));
  XDestroyImage(image);
  return pixels;
}

void Desktop::cover(uintptr_t window, uint32_t colour) {
  Display* display = connection_->display;
  GC context = XCreateGC(display, window, 0, nullptr);
  XSetForeground(display, context, colour);
  XFillRectangle(display, window, context, 0, 0, screen_width, screen_height);
  XFreeGC(display, context);
  sync();
}

int Desktop::children_of(uintptr_t window) {
  Window other = 0;
  Window* children = nullptr;
  unsigned count = 0;
  XQueryTree(connection_->display, window, &other, &other, &children, &count);
  XFree(children);
  return static_cast<int>(count);
}

int Desktop::take_key_events(uintptr_t window, bool down) {
  int count = 0;
  for (XEvent event; XCheckTypedWindowEvent(connection_->display, window, down ? KeyPress : KeyRelease, &event) != 0;)
    ++count;
  return count;
}

void Desktop::point_at(uintptr_t window, ui::Point at) {
  Display* display = connection_->display;
  int x = 0;
  int y = 0;
  Window child = 0;
  XTranslateCoordinates(display, window, DefaultRootWindow(display), static_cast<int>(at.x), static_cast<int>(at.y), &x,
                        &y, &child);
  XTestFakeMotionEvent(display, 0, x, y, CurrentTime);
}

void Desktop::button(int number, bool down) {
  XTestFakeButtonEvent(connection_->display, number, down ? True : False, CurrentTime);
}

void Desktop::key(const std::string& name, bool down) {
  Display* display = connection_->display;
  XTestFakeKeyEvent(display, XKeysymToKeycode(display, XStringToKeysym(name.c_str())), down ? True : False,
                    CurrentTime);
}

/// Twice, since the server may answer us before it has written to its other clients.
void Desktop::sync() {
  XSync(connection_->display, False);
  XSync(connection_->display, False);
}

}  // namespace echoform::test
