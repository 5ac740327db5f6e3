# Debian 12 has WebRTC's old canceller, and Debian 13 has AEC3.
webrtc = dependency('webrtc-audio-processing', 'webrtc-audio-processing-1', include_type: 'system')
executable('echoform-bench', 'canceller_subjects.cpp', 'cancellers.cpp', 'halls.cpp', 'main.cpp', 'subject.cpp', 'timing.cpp',
           override_options: dsp_options, build_by_default: not sanitized,
           cpp_args: webrtc.version().version_compare('>= 1') ? ['-DECHOFORM_WEBRTC_1'] : [],
           dependencies: [support, cpp.find_library('zita-convolver'), dependency('speexdsp'), webrtc])
