test_sources += files(
  'files_test.cpp',
)
