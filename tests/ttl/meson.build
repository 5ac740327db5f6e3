test_sources += files(
  'turtle_test.cpp',
)
