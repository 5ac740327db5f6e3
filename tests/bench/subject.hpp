#pragma once

#include <memory>

#include "tests/support/rig.hpp"

namespace echoform::bench {

inline constexpr int rate = 48000;

/// Something to time, with fixed input and output buffers as in a real host.
class Subject {
 public:
  virtual ~Subject() = default;
  virtual void write_input(test::View samples) = 0;
  virtual void run(int frames) = 0;
  virtual test::View output(int frames) = 0;
  /// Its cost is then the processor time of the whole process.
  [[nodiscard]] virtual bool has_threads() const { return false; }
};

using SubjectPtr = std::unique_ptr<Subject>;

/// One of ours by name, or any plugin by URI, through lilv.
SubjectPtr plugin(const std::string& name, const test::Values& values = {}, const std::string& preset = "");
/// One of our plugins from another build's folder of bundles.
SubjectPtr plugin_from(const std::string& bundles, const std::string& name);
/// These three throw unless an impulse gives back `response`.
SubjectPtr our_convolver(const test::Signal& response, const std::string& bundles = ECHOFORM_BUNDLES);
SubjectPtr lsp_convolver(const test::Signal& response);
SubjectPtr zita_convolver(const test::Signal& response);
/// The floor for a delay effect: a vectorised comb loop with no controls, checks or host.
SubjectPtr bare_comb();

}  // namespace echoform::bench
