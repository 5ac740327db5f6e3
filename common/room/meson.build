core_sources += files(
  'cells.cpp',
  'decay_meter.cpp',
  'dense.cpp',
  'features.cpp',
  'instant_filter.cpp',
  'listener.cpp',
  'music_guard.cpp',
  'network.cpp',
  'noise_floor.cpp',
  'polish.cpp',
  'removal.cpp',
  'room_tone.cpp',
  'tail_predictor.cpp',
  'tail_subtractor.cpp',
)

# The copy makes meson look again when the weights change.
weights_file = configure_file(input: 'weights.bin', output: 'weights.bin', copy: true)
core_sources += configure_file(input: 'weights.cpp.in', output: 'weights.cpp',
                               configuration: {'path': 'common/room/weights.bin', 'digest': import('fs').hash('weights.bin', 'md5')})
