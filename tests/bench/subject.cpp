#include "tests/bench/subject.hpp"

#include <zita-convolver.h>

#include "common/blocks/block.hpp"
#include "common/blocks/buffer.hpp"
#include "common/blocks/vector/simd.hpp"
#include "tests/support/process.hpp"

namespace echoform::bench {
namespace {

constexpr int probe_block = 64;

class PluginSubject : public Subject {
 public:
  PluginSubject(const std::string& name, const test::Values& values, const std::string& bundles)
      : rig(test::built_library(bundles).find(name.find(':') == std::string::npos ? "urn:echoform:" + name : name, 1,
                                              rate),
            rate, values) {
    rig.run(std::array{in_[0].data(), in_[1].data()}, std::array{out_[0].data(), out_[1].data()}, probe_block);
  }
  void write_input(test::View samples) override {
    for (auto& channel : in_) std::copy(samples.begin(), samples.end(), channel.begin());
  }
  void run(int frames) override {
    // Atom ports and the worker need the host between blocks; the rest would only add its overhead.
    if (rig.info.file_properties.empty() && !has_atoms_) return lilv_instance_run(rig.instance.lilv(), frames);
    rig.instance.run(frames);
  }
  test::View output(int frames) override { return test::View(out_[0]).first(frames); }

  test::Rig rig;

 private:
  bool has_atoms_ = std::any_of(rig.info.ports.begin(), rig.info.ports.end(),
                                [](const auto& port) { return port.type == host::PortInfo::Type::atom; });
  std::array<Scratch, 2> in_{}, out_{};
};

class Zita : public Subject {
 public:
  explicit Zita(test::Signal response) {
    const auto length = static_cast<int>(response.size());
    engine_.configure(1, 1, length, probe_block, probe_block, Convproc::MAXPART, 1);
    engine_.impdata_create(0, 0, 1, response.data(), 0, length);
    engine_.start_process(0, SCHED_OTHER);
    usleep(100000);  // Its threads are not ready when it returns.
  }
  void write_input(test::View samples) override { std::copy(samples.begin(), samples.end(), engine_.inpdata(0)); }
  void run(int /*frames*/) override { engine_.process(true); }
  test::View output(int frames) override { return {engine_.outdata(0), static_cast<size_t>(frames)}; }
  [[nodiscard]] bool has_threads() const override { return true; }

 private:
  Convproc engine_;
};

class BareComb : public Subject {
 public:
  void write_input(test::View samples) override { std::copy(samples.begin(), samples.end(), in_.begin()); }
  void run(int frames) override {
    simd::vectorised(frames, [in = in_.data(), out = out_.data(), loop = &loop_[at_]](int i) {
      out[i] = loop[i] = in[i] + 0.5F * loop[i];
    });
    at_ = (at_ + frames) % loop_.size();
  }
  test::View output(int frames) override { return test::View(out_).first(frames); }

 private:
  Scratch in_{}, out_{};
  Buffer loop_ = Buffer(47 * max_frames);
  size_t at_ = 0;
};

bool gives_back(Subject& subject, const test::Signal& response) {
  test::Signal heard;
  for (bool first = true; heard.size() < response.size() + rate; first = false) {
    subject.write_input(first ? test::impulse(probe_block) : test::Signal(probe_block));
    subject.run(probe_block);
    heard = test::joined(std::move(heard), subject.output(probe_block));
  }
  const size_t late = response.size() / 2;
  return test::sdr(test::part(response, late), test::part(heard, late)) > 40;
}

SubjectPtr checked(SubjectPtr subject, const test::Signal& response) {
  if (!test::eventually([&] { return gives_back(*subject, response); }, 10))
    throw std::runtime_error("a convolver did not load its response");
  return subject;
}

SubjectPtr loaded(const std::string& name, const test::Values& values, const char* property,
                  const test::Signal& response, const std::string& bundles = ECHOFORM_BUNDLES) {
  const test::InScratchFolder scratch;
  test::write_audio("response.wav", {{response}, rate});
  auto subject = std::make_unique<PluginSubject>(name, values, bundles);
  subject->rig.instance.send_file(property, scratch.folder + "/response.wav");
  return checked(std::move(subject), response);
}

}  // namespace

SubjectPtr plugin(const std::string& name, const test::Values& values, const std::string& preset) {
  auto subject = std::make_unique<PluginSubject>(name, values, ECHOFORM_BUNDLES);
  if (!preset.empty()) subject->rig.set_preset(preset);
  return subject;
}

SubjectPtr plugin_from(const std::string& bundles, const std::string& name) {
  return std::make_unique<PluginSubject>(name, test::Values{}, bundles);
}

SubjectPtr our_convolver(const test::Signal& response, const std::string& bundles) {
  return loaded("convolver", {{"normalize", 0}, {"dry", -60}, {"wet", 0}}, "urn:echoform:convolver#ir", response,
                bundles);
}

// LSP 1.2.5 listens for another property than the one in its Turtle.
SubjectPtr lsp_convolver(const test::Signal& response) {
  return loaded("http://lsp-plug.in/plugins/lv2/impulse_responses_mono", {{"cs", 1}, {"dry", 0}},
                "http://lsp-plug.in/plugins/lv2/impulse_responses_mono/ports#ifn", response);
}

SubjectPtr zita_convolver(const test::Signal& response) { return checked(std::make_unique<Zita>(response), response); }

SubjectPtr bare_comb() { return std::make_unique<BareComb>(); }

}  // namespace echoform::bench
