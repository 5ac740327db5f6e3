core_sources += files(
  'echo_cleaner.cpp',
  'reference_cleaner.cpp',
  'reverb_cleaner.cpp',
)
