#pragma once

namespace echoform::plugin {

/// Maps the code and tables of this binary and of the libraries that `run()` calls. The kernel would otherwise read
/// each page in at its first use, on the audio thread.
void prefault_code() noexcept;

}  // namespace echoform::plugin
