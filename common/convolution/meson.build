core_sources += files(
  'engine.cpp',
  'level.cpp',
  'partitions.cpp',
  'random_room.cpp',
  'response_loader.cpp',
  'spillover.cpp',
  'trimmed_response.cpp',
)
