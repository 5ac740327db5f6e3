test_sources += files(
  'released_test.cpp',
  'turtle_test.cpp',
)
