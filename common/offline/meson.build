core_sources += files(
  'cancel/offset_search.cpp',
  'cancel/reference_cleaner.cpp',
  'deecho/copy_cleaner.cpp',
  'deecho/copy_segmenter.cpp',
  'deecho/doubling_cleaner.cpp',
  'deecho/echo_cleaner.cpp',
  'deecho/echo_lane.cpp',
  'deecho/path_cleaner.cpp',
  'deecho/textbook.cpp',
  'dereverb/reverb_cleaner.cpp',
  'dereverb/room_stretch.cpp',
  'dereverb/room_survey.cpp',
)
loudness_sources += files('loudness/limiter.cpp', 'loudness/loudness.cpp')
