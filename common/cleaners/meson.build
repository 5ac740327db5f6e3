core_sources += files(
  'echo_cleaner.cpp',
  'limiter.cpp',
  'loudness.cpp',
  'reference_cleaner.cpp',
  'reverb_cleaner.cpp',
  'room_stretch.cpp',
  'room_survey.cpp',
)
