test_sources += files(
  'ffmpeg_test.cpp',
  'files_test.cpp',
  'metadata_test.cpp',
  'reading_test.cpp',
  'timing_test.cpp',
  'writing_test.cpp',
)
