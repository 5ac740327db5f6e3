test_sources += files(
  'analyze_test.cpp',
  'packaging_test.cpp',
  'render_test.cpp',
)
