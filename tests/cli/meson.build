test_sources += files(
  'analyze_test.cpp',
  'batch_test.cpp',
  'bleed_test.cpp',
  'clean_reference_test.cpp',
  'loudness_test.cpp',
  'packaging_test.cpp',
  'render_test.cpp',
)
