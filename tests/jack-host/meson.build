test_sources += files(
  'console_test.cpp',
  'live_test.cpp',
)
