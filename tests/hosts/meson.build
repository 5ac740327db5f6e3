test_sources += files(
  'foreign_test.cpp',
  'hosts_test.cpp',
)
