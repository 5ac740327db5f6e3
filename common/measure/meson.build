core_sources += files(
  'acoustics.cpp',
  'decay.cpp',
  'levels.cpp',
  'reduction_meter.cpp',
  'spectra.cpp',
)
