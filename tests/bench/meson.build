executable('echoform-bench', 'main.cpp', 'subject.cpp', 'timing.cpp', override_options: dsp_options, build_by_default: not sanitized,
          
           dependencies: [support, cpp.find_library('zita-convolver')])
