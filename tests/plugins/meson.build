test_sources += files(
  'cancel_test.cpp',
  'convolver_test.cpp',
  'deecho_test.cpp',
  'delays_test.cpp',
  'dereverb_test.cpp',
  'echo_test.cpp',
  'modulation_test.cpp',
  'promises.cpp',
  'promises_clicks.cpp',
  'promises_rig.cpp',
  'realtime_probe.cpp',
  'reverb_test.cpp',
)
