test_sources += files(
  'completion_test.cpp',
  'console_test.cpp',
  'live_test.cpp',
  'wiring_test.cpp',
)
