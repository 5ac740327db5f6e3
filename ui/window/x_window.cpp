#include "ui/window/x_window.hpp"

#include <algorithm>
#include <bit>
#include <bitset>
#include <stdexcept>
#include <utility>
#include <vector>

#include <X11/Xlib.h>
#include <X11/Xlibint.h>
#include <X11/Xutil.h>
#include <X11/keysym.h>
#undef min
#undef max

namespace echoform::ui {
namespace {

constexpr int colour_depth = 24;
/// As a share of the first size.
constexpr double smallest_window = 0.75;
/// Limits the canvas's memory, whatever size a host asks for.
constexpr double most_pixels_across = 8192;

/// Xlib's error handler belongs to the whole process, and by default ends it. This one is for our connection alone.
/// Errors are to be expected there, since a host may destroy the parent window at any time.
Bool ignore_x_error(Display* /*display*/, XErrorEvent* /*error*/, xError* /*wire*/) { return False; }

Event::Key key_of(KeySym symbol) {
  using Key = Event::Key;
  switch (symbol) {
    case XK_Tab:
    case XK_ISO_Left_Tab: return Key::tab;
    case XK_Return:
    case XK_KP_Enter: return Key::enter;
    case XK_Escape: return Key::escape;
    case XK_BackSpace: return Key::backspace;
    case XK_Delete: return Key::reset;
    case XK_Home: return Key::home;
    case XK_End: return Key::end;
    case XK_Up:
    case XK_Right: return Key::up;
    case XK_Down:
    case XK_Left: return Key::down;
    case XK_Page_Up: return Key::page_up;
    case XK_Page_Down: return Key::page_down;
    default: return Key::none;
  }
}

template <class PointerEvent>
Event event_of(Event::Kind kind, const PointerEvent& event) {
  return {.kind = kind,
          .at = {static_cast<double>(event.x), static_cast<double>(event.y)},
          .shift = (event.state & ShiftMask) != 0,
          .time_ms = event.time};
}

}  // namespace

struct XWindow::Connection {
  void press_button(const XButtonEvent& button);
  void press_key(XEvent& event);
  void pass_to_host(XEvent& event, long mask) const;
  void move_pointer(const Event& event, unsigned buttons);
  void take(XEvent& event);
  void take_size(Size size);
  void show(cairo_surface_t* surface, Box part) const;

  Panel& panel;
  Window parent;
  /// Closing it frees the window and all else that is ours on the server.
  std::unique_ptr<Display, decltype(&XCloseDisplay)> display{XOpenDisplay(nullptr), XCloseDisplay};
  Window window = 0;
  Atom close_request = 0;
  GC context = nullptr;
  Size pixels;
  /// By key code: those that the host has seen go down.
  std::bitset<256> keys_at_host;
  bool exposed = false, closed = false, destroyed = false;
};

XWindow::XWindow(Panel& panel, uintptr_t parent, Size pixels, const std::string& title)
    : connection_(new Connection{panel, parent}) {
  Display* display = connection_->display.get();
  if (display == nullptr) throw std::runtime_error("there is no X display");
  for (int code = BadRequest; code <= BadImplementation; ++code) XESetWireToError(display, code, ignore_x_error);
  XVisualInfo visual{};
  if (XMatchVisualInfo(display, DefaultScreen(display), colour_depth, TrueColor, &visual) == 0)
    throw std::runtime_error("the display has no 24-bit colour");
  connection_->take_size(pixels);

  const Window root = DefaultRootWindow(display);
  const auto width = static_cast<int>(pixels.width);
  const auto height = static_cast<int>(pixels.height);
  XSetWindowAttributes attributes{};
  attributes.colormap = XCreateColormap(display, root, visual.visual, AllocNone);
  attributes.event_mask = ExposureMask | StructureNotifyMask | ButtonPressMask | ButtonReleaseMask | PointerMotionMask |
                          LeaveWindowMask | KeyPressMask | KeyReleaseMask;
  const Window window =
      XCreateWindow(display, parent != 0 ? parent : root, 0, 0, width, height, 0, colour_depth, InputOutput,
                    visual.visual, CWColormap | CWBorderPixel | CWEventMask, &attributes);
  XSizeHints hints{};
  hints.flags = PMinSize | PBaseSize;
  hints.min_width = static_cast<int>(smallest_window * width);
  hints.min_height = static_cast<int>(smallest_window * height);
  hints.base_width = width;
  hints.base_height = height;
  XSetWMNormalHints(display, window, &hints);
  XStoreName(display, window, title.c_str());
  connection_->close_request = XInternAtom(display, "WM_DELETE_WINDOW", False);
  XSetWMProtocols(display, window, &connection_->close_request, 1);
  connection_->window = window;
  connection_->context = XCreateGC(display, window, 0, nullptr);
  if (parent != 0) XMapWindow(display, window);
  // The host is about to use the window, over a connection of its own.
  XSync(display, False);
}

XWindow::~XWindow() { XFreeGC(connection_->display.get(), connection_->context); }

uintptr_t XWindow::id() const { return connection_->window; }

void XWindow::set_visible(bool visible) {
  connection_->closed = false;
  if (!visible) connection_->panel.let_go();
  (visible ? XMapRaised : XUnmapWindow)(connection_->display.get(), connection_->window);
  XFlush(connection_->display.get());
}

void XWindow::resize(Size pixels) {
  XResizeWindow(connection_->display.get(), connection_->window, static_cast<unsigned>(pixels.width),
                static_cast<unsigned>(pixels.height));
  XFlush(connection_->display.get());
}

bool XWindow::update(double now_s) {
  Connection& connection = *connection_;
  Display* display = connection.display.get();
  while (XPending(display) > 0) {
    XEvent event;
    XNextEvent(display, &event);
    connection.take(event);
  }
  if (connection.closed || connection.destroyed) return false;
  Canvas& canvas = connection.panel.paint(now_s);
  std::vector<Box> parts = canvas.take_changes();
  if (std::exchange(connection.exposed, false)) parts = {{0, 0, connection.pixels.width, connection.pixels.height}};
  for (const Box& part : parts) connection.show(canvas.surface(), part);
  // Waiting keeps frames from piling up in front of a slow server.
  if (!parts.empty()) XSync(display, False);
  return true;
}

void XWindow::Connection::take_size(Size size) {
  size = {std::min(size.width, most_pixels_across), std::min(size.height, most_pixels_across)};
  if (std::exchange(pixels, size) != size) panel.resize(size);
}

void XWindow::Connection::press_button(const XButtonEvent& button) {
  if (button.button == Button4 || button.button == Button5) {
    Event wheel = event_of(Event::Kind::wheel, button);
    wheel.notches = button.button == Button4 ? 1 : -1;
    panel.handle(wheel);
  } else if (button.button == Button1 || button.button == Button3) {
    XSetInputFocus(display.get(), window, RevertToParent, button.time);
    panel.handle(event_of(button.button == Button1 ? Event::Kind::press : Event::Kind::right_press, button));
  }
}

void XWindow::Connection::press_key(XEvent& event) {
  Event press = event_of(Event::Kind::key, event.xkey);
  KeySym symbol = NoSymbol;
  XLookupString(&event.xkey, &press.character, 1, &symbol, nullptr);
  press.key = press.character >= ' ' && press.character <= '~' ? Event::Key::character : key_of(symbol);
  const bool is_shortcut = (event.xkey.state & (ControlMask | Mod1Mask | Mod4Mask)) != 0;
  if (!is_shortcut && panel.handle(press)) return;
  // The space bar must still start the host's transport. A key that the host sent us would only come back.
  if (parent == 0 || event.xkey.send_event != 0) return;
  keys_at_host.set(event.xkey.keycode);
  pass_to_host(event, KeyPressMask);
}

void XWindow::Connection::pass_to_host(XEvent& event, long mask) const {
  event.xkey.window = parent;
  XSendEvent(display.get(), parent, True, mask, &event);
}

/// If the host hides its window during a drag, the button's release goes elsewhere.
void XWindow::Connection::move_pointer(const Event& event, unsigned buttons) {
  if ((buttons & (Button1Mask | Button3Mask)) == 0) panel.handle({.kind = Event::Kind::release});
  panel.handle(event);
}

void XWindow::Connection::take(XEvent& event) {
  switch (event.type) {
    case Expose: exposed = true; break;
    case DestroyNotify: destroyed = true; break;
    case UnmapNotify: panel.let_go(); break;
    case ClientMessage: closed |= static_cast<Atom>(event.xclient.data.l[0]) == close_request; break;
    case ConfigureNotify:
      take_size({static_cast<double>(event.xconfigure.width), static_cast<double>(event.xconfigure.height)});
      break;
    case ButtonPress: press_button(event.xbutton); break;
    case ButtonRelease:
      if (event.xbutton.button <= Button3) panel.handle(event_of(Event::Kind::release, event.xbutton));
      break;
    case MotionNotify: move_pointer(event_of(Event::Kind::move, event.xmotion), event.xmotion.state); break;
    case LeaveNotify:
      move_pointer(event_of(Event::Kind::leave, event.xcrossing),
                   event.xcrossing.mode == NotifyUngrab ? 0 : event.xcrossing.state);
      break;
    case KeyPress: press_key(event); break;
    case KeyRelease:
      if (keys_at_host.test(event.xkey.keycode)) pass_to_host(event, KeyReleaseMask);
      keys_at_host.reset(event.xkey.keycode);
      break;
    default: break;
  }
}

void XWindow::Connection::show(cairo_surface_t* surface, Box part) const {
  cairo_surface_flush(surface);
  XImage image{};
  image.data = reinterpret_cast<char*>(cairo_image_surface_get_data(surface));
  image.width = cairo_image_surface_get_width(surface);
  image.height = cairo_image_surface_get_height(surface);
  image.bytes_per_line = cairo_image_surface_get_stride(surface);
  image.format = ZPixmap;
  image.depth = colour_depth;
  image.byte_order = image.bitmap_bit_order = std::endian::native == std::endian::little ? LSBFirst : MSBFirst;
  image.bits_per_pixel = image.bitmap_unit = image.bitmap_pad = 32;
  if (image.data == nullptr || XInitImage(&image) == 0) return;
  // Xlib clips the part to the image.
  const auto x = static_cast<int>(part.x);
  const auto y = static_cast<int>(part.y);
  XPutImage(display.get(), window, context, &image, x, y, x, y, static_cast<unsigned>(part.width),
            static_cast<unsigned>(part.height));
}

double desktop_scale() {
  constexpr double usual_dpi = 96;
  const std::unique_ptr<Display, decltype(&XCloseDisplay)> display(XOpenDisplay(nullptr), XCloseDisplay);
  const char* dpi = display ? XGetDefault(display.get(), "Xft", "dpi") : nullptr;
  return dpi != nullptr ? std::clamp(static_cast<double>(std::strtol(dpi, nullptr, 10)) / usual_dpi, 1.0, 4.0) : 1;
}

}  // namespace echoform::ui
