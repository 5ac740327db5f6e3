core_sources += files(
  'echo_cleaner.cpp',
  'echo_lane.cpp',
  'reference_cleaner.cpp',
  'reverb_cleaner.cpp',
  'room_stretch.cpp',
  'room_survey.cpp',
  'textbook.cpp',
)
loudness_sources += files('limiter.cpp', 'loudness.cpp')
