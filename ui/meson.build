x11 = dependency('x11', required: get_option('windows'))
cairo = dependency('cairo', required: get_option('windows'))
has_windows = x11.found() and cairo.found()
if not has_windows
  subdir_done()
endif

toolkit_needs = [core, lv2, fmt, cairo, x11, sndfile, resampler]
toolkit = declare_dependency(
  link_with: static_library(
    'toolkit', 'drawing/canvas.cpp', 'drawing/layout.cpp', 'drawing/widgets.cpp', 'model/file_link.cpp', 'model/host.cpp',
    'model/scales.cpp', 'model/values.cpp', 'window/editor.cpp', 'window/panel.cpp',
    'pictures/decay.cpp', 'pictures/delay_network.cpp', 'pictures/found_echoes.cpp', 'pictures/magnitude.cpp',
    'pictures/modulation.cpp', 'pictures/picture.cpp', 'pictures/plot.cpp', 'pictures/removal.cpp',
    'pictures/repeats.cpp', 'pictures/response.cpp', '../plugins/convolver/response_file.cpp',
    dependencies: toolkit_needs, pic: true),
  dependencies: toolkit_needs)

# x_window.cpp is last, so that in a unity build Xlib's macros reach no other file.
# `nodelete`: cairo and fontconfig keep caches, which would be lost each time that a host unloaded them with us.
window_binary = shared_module('windows', 'descriptor.cpp', 'window/x_window.cpp', name_prefix: '', dependencies: toolkit,
                              link_args: ['-Wl,-z,nodelete', '-Wl,--gc-sections',
                                          '-Wl,--version-script=' + meson.current_source_dir() / 'exports.map'])
