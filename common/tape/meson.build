core_sources += files(
  'saturator.cpp',
  'smear.cpp',
  'tap_tempo.cpp',
)
