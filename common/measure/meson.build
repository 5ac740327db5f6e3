core_sources += files(
  'acoustics.cpp',
  'decay.cpp',
  'levels.cpp',
  'spectra.cpp',
)
