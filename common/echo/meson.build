core_sources += files(
  'canceller.cpp',
  'echo_fitter.cpp',
  'echo_model.cpp',
  'echo_search.cpp',
  'echo_segmenter.cpp',
  'echo_solver.cpp',
  'echo_text.cpp',
  'echo_tracker.cpp',
  'echo_window.cpp',
  'evidence.cpp',
  'ringing.cpp',
  'textbook.cpp',
)
