core_sources += files(
  'decay_meter.cpp',
  'restraint.cpp',
  'tail_predictor.cpp',
  'tail_remover.cpp',
)
