test_sources += files(
  'analyze_test.cpp',
  'clean_reference_test.cpp',
  'packaging_test.cpp',
  'render_test.cpp',
)
