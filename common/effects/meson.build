core_sources += files(
  'cancel.cpp',
  'chorus.cpp',
  'comb.cpp',
  'convolver.cpp',
  'deecho.cpp',
  'dereverb.cpp',
  'echo.cpp',
  'flanger.cpp',
  'hall.cpp',
  'multidelay.cpp',
  'multitap.cpp',
  'reverb.cpp',
)
