// One node that breaks whichever rule it is told to, for check-plugin to find.
#include <cmath>
#include <csignal>
#include <earflow/node.hpp>
#include <memory>

namespace {

class Breaker {
 public:
  static earflow::Description describe() {
    return {.name = "breaker",
            .help = "Breaks a rule.",
            .per_channel = true,
            .parameters = {{.name = "rule",
                            .help = "Which.",
                            .kind = earflow::Kind::text,
                            .default_value = "none"}}};
  }

  explicit Breaker(earflow::Setup& setup) : rule_(setup.text("rule")) {
    if (rule_ == "overclaim") setup.set_timing({.latency = 20});
  }

  void process(const earflow::Block& block) {
    for (std::size_t i = 0; i < block.input().size(); ++i) {
      const float x = block.input()[i];
      block.output()[i] = rule_ == "late"     ? std::exchange(last_, x)
                          : rule_ == "finite" ? x / std::abs(x)
                                              : x;
    }
    if (rule_ == "blocks") block.output()[0] = 0;
    if (rule_ == "reset") block.output()[0] += static_cast<float>(++*shared_);
    if (rule_ == "overrun") block.output().data()[block.output().size()] = 0;
    if (rule_ == "input") const_cast<float&>(block.input()[0]) = 7;
    if (rule_ == "allocate") shared_ = std::make_shared<int>();
    if (rule_ == "crash") std::raise(SIGABRT);
  }

 private:
  std::string rule_;
  float last_ = 0;
  std::shared_ptr<int> shared_ = std::make_shared<int>();
};

/// Takes the name of a shipped type.
class Usurper : public Breaker {
 public:
  using Breaker::Breaker;
  static earflow::Description describe() {
    earflow::Description description = Breaker::describe();
    description.name = "delay";
    return description;
  }
};

}  // namespace

EARFLOW_PLUGIN(earflow::node_type<Breaker>(), earflow::node_type<Usurper>())
