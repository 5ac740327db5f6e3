core_sources += files(
  'echo_cleaner.cpp',
  'reverb_cleaner.cpp',
)
