test_sources += files(
  'plugin_test.cpp',
  'server_test.cpp',
)
