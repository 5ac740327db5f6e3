# A library of its own, since the convolver uses it too.
resampler = declare_dependency(
  link_with: static_library('resampler', 'resampler.cpp', include_directories: root, dependencies: soxr, pic: true),
  dependencies: soxr)

media_dependencies = [core, json, sndfile, resampler, fmt, threads, dependency('taglib'), dependency('libmpg123'), dependency('flac'),
                      dependency('ogg'), dependency('opus', include_type: 'system')]
media_sources = files(
  'bytes.cpp',
  'chunks.cpp',
  'descriptor.cpp',
  'output_format.cpp',
  'pending_file.cpp',
  'reader.cpp',
  'result_mark.cpp',
  'sniff.cpp',
  'writer.cpp',
  'decoders/chunked.cpp',
  'decoders/flac.cpp',
  'decoders/mp3.cpp',
  'decoders/mp3_frames.cpp',
  'decoders/ogg.cpp',
  'decoders/opus.cpp',
  'decoders/pipe.cpp',
  'decoders/sndfile.cpp',
  'encoders/sample_writer.cpp',
  'encoders/sndfile_encoder.cpp',
  'encoders/wav_encoder.cpp',
  'child.cpp',
  'converting_reader.cpp',
  'ffmpeg/contents.cpp',
  'ffmpeg/decoder.cpp',
  'ffmpeg/encoder.cpp',
  'ffmpeg/muxing.cpp',
  'metadata/chunk_metadata.cpp',
  'metadata/fields.cpp',
  'metadata/id3.cpp',
  'metadata/left_out.cpp',
  'metadata/markers.cpp',
  'metadata/tags.cpp',
  'timing/retimer.cpp',
  'timing/runs.cpp',
)
media = declare_dependency(
  link_with: static_library('media', media_sources, include_directories: root, dependencies: media_dependencies),
  include_directories: root, dependencies: media_dependencies)
