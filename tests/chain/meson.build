subdir('lv2/probe.lv2')
test_sources += files(
  'hosting_test.cpp',
  'released_test.cpp',
  'text_test.cpp',
  'trigger_test.cpp',
)
