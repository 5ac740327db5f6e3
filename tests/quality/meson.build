trials = static_library('trials', 'trials.cpp', dependencies: support)
test_libraries += trials
test_sources += files('quality_test.cpp')
executable('echoform-evaluate', 'evaluate.cpp', link_with: trials, dependencies: support, build_by_default: not sanitized)
