executable('echoform-bench', 'canceller_subjects.cpp', 'cancellers.cpp', 'halls.cpp', 'main.cpp', 'subject.cpp', 'timing.cpp',
           override_options: dsp_options, build_by_default: not sanitized,
           dependencies: [support, cpp.find_library('zita-convolver'), dependency('speexdsp'),
                          dependency('webrtc-audio-processing', include_type: 'system')])
