core_sources = files(
  'blocks/fft.cpp',
  'blocks/fir.cpp',
  'blocks/stepped_fft.cpp',
  'echo/canceller.cpp',
  'echo/echo_cleaner.cpp',
  'echo/echo_fitter.cpp',
  'echo/echo_model.cpp',
  'echo/echo_search.cpp',
  'echo/echo_solver.cpp',
  'echo/echo_text.cpp',
  'echo/echo_tracker.cpp',
  'echo/echo_window.cpp',
  'echo/evidence.cpp',
  'echo/ringing.cpp',
  'echo/textbook.cpp',
  'effects/comb.cpp',
  'effects/deecho.cpp',
  'effects/multidelay.cpp',
  'effects/multitap.cpp',
)
core = declare_dependency(
  link_with: static_library('core', core_sources, include_directories: root, dependencies: fftw, pic: true, override_options: dsp_options),
  include_directories: root, dependencies: fftw)
