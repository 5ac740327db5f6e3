core_sources += files(
  'acoustics.cpp',
  'decay.cpp',
  'reduction_meter.cpp',
  'spectra.cpp',
)
loudness_sources += files('levels.cpp')
