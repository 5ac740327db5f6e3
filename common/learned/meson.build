core_sources += files(
  'dense.cpp',
  'recurrent.cpp',
)
