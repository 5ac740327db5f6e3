core_sources += files(
  'absorption.cpp',
  'delay_bank.cpp',
  'diffuser.cpp',
  'feedback_network.cpp',
)
