executable('echoform-bench', 'main.cpp', 'subject.cpp', 'timing.cpp', override_options: dsp_options,
           dependencies: [support, cpp.find_library('zita-convolver')])
