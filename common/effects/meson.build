core_sources += files(
  'chorus.cpp',
  'comb.cpp',
  'convolver.cpp',
  'deecho.cpp',
  'dereverb.cpp',
  'echo.cpp',
  'flanger.cpp',
  'multidelay.cpp',
  'multitap.cpp',
  'reverb.cpp',
)
