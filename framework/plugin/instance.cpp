#include "plugin/instance.hpp"

#include <fmt/core.h>

#include <functional>
#include <numeric>

#include "base/text.hpp"

namespace earflow {
namespace {

/// One `prepare` or `design` call, and the earflow_context that serves it. Messages are held back
/// until the plugin has returned, since reporting one may throw.
class ControlCall {
 public:
  /// `budget` is null outside `prepare`.
  ControlCall(const Instance& instance, const std::vector<Argument>& arguments,
              MemoryBudget* budget)
      : instance_(instance),
        placement_(instance.placement()),
        arguments_(arguments),
        budget_(budget) {
    for (const Argument& argument : arguments) {
      values_.push_back({sizeof(earflow_value), argument.given ? 1U : 0U,
                         argument.is_list ? 1U : 0U,
                         static_cast<std::uint32_t>(argument.numbers.size()),
                         argument.numbers.data(), argument.text.c_str()});
    }
    for (const Format& format : placement_.inputs) formats_.push_back(detail::to_abi(format));
    for (const earflow_format& format : formats_) inputs_.push_back(&format);
    const Format usual = placement_.inputs.empty() ? placement_.endpoint : placement_.inputs[0];
    outputs.assign(placement_.type->outputs.size(), {usual, {}});
  }

  /// Calls the plugin. Returns null, with at least one error in `diagnostics`, if it failed.
  PluginObject make(const std::function<void*(const earflow_context*)>& function,
                    void (*free)(void*), Diagnostics& diagnostics) {
    const earflow_format endpoint = detail::to_abi(placement_.endpoint);
    const earflow_context context{
        .size = sizeof(earflow_context),
        .max_frames = placement_.max_frames,
        .input_count = static_cast<std::uint32_t>(inputs_.size()),
        .inputs = inputs_.data(),
        .endpoint_format = placement_.type->role == Role::source ? &endpoint : nullptr,
        .graph_rate = placement_.graph_rate,
        .host = this,
        .value = &value,
        .set_format = &set_format,
        .set_timing = &set_timing,
        .reserve = &reserve,
        .warn = [](const earflow_context* c, const char* parameter,
                   const char* message) { self(c).say(false, parameter, message); },
        .error = [](const earflow_context* c, const char* parameter,
                    const char* message) { self(c).say(true, parameter, message); },
        .report_numbers = &report_numbers,
        .report_text = &report_text,
        .set_parts = [](const earflow_context* c,
                        std::uint32_t most) { self(c).most_parts = std::max(most, 1U); }};

    PluginObject made(nullptr, free);
    try {
      made.reset(function(&context));
    } catch (const std::exception& error) {  // Against the ABI, but worth surviving.
      say(true, nullptr, error.what());
    } catch (...) {
      say(true, nullptr, "it threw an exception");
    }
    if (!made && !failed_) say(true, nullptr, "it failed without giving a reason");
    if (failed_) made.reset();
    for (const Message& message : messages_) {
      message.is_error ? diagnostics.error(message.position, message.text)
                       : diagnostics.warn(message.position, message.text);
    }
    return made;
  }

  std::vector<Output> outputs;
  std::vector<Finding> report;
  std::uint32_t most_parts = 1;

 private:
  struct Message {
    bool is_error;
    Position position;
    std::string text;
  };

  static ControlCall& self(const earflow_context* context) {
    return *static_cast<ControlCall*>(context->host);
  }

  std::optional<std::size_t> index_of(const char* parameter) const {
    return find_name(placement_.type->parameters, parameter != nullptr ? parameter : "");
  }

  void say(bool is_error, const char* parameter, const char* message) {
    const auto index = index_of(parameter);
    const std::string who =
        is_error && !index ? instance_.origin() : "node " + quote(placement_.name);
    messages_.push_back({is_error, index ? arguments_[*index].position : placement_.position,
                         fmt::format("{}: {}", who, message != nullptr ? message : "")});
    failed_ = failed_ || is_error;
  }

  Output* output(std::uint32_t index) {
    if (budget_ != nullptr && index < outputs.size()) return &outputs[index];
    say(true, nullptr, "it set an output that it does not have, or did so outside prepare");
    return nullptr;
  }

  static const earflow_value* value(const earflow_context* context, const char* parameter) {
    const auto index = self(context).index_of(parameter);
    return index ? &self(context).values_[*index] : nullptr;
  }

  static void set_format(const earflow_context* context, std::uint32_t index,
                         const earflow_format* format) {
    if (Output* output = self(context).output(index)) {
      output->format = detail::from_abi(read_sized(format));
    }
  }

  static void set_timing(const earflow_context* context, std::uint32_t index,
                         const earflow_timing* timing) {
    const earflow_timing whole = read_sized(timing);
    if (Output* output = self(context).output(index)) {
      output->timing = {whole.latency, whole.tail, whole.lag};
    }
  }

  static int reserve(const earflow_context* context, const char* parameter, std::uint64_t bytes) {
    ControlCall& call = self(context);
    const auto amount = static_cast<double>(bytes);
    if (call.budget_ == nullptr || call.budget_->reserve(amount)) return 1;
    call.say(true, parameter, call.budget_->refusal(amount).c_str());
    return 0;
  }

  static void report_numbers(const earflow_context* context, const char* key, const double* values,
                             std::uint32_t rank, const std::uint32_t* shape) {
    const std::size_t count =
        std::accumulate(shape, shape + rank, std::size_t{1}, std::multiplies<>());
    self(context).report.push_back(
        {.name = key, .shape = {shape, shape + rank}, .values = {values, values + count}});
  }

  static void report_text(const earflow_context* context, const char* key, const char* text) {
    self(context).report.push_back({.name = key, .is_text = true, .text = text});
  }

  const Instance& instance_;
  const Placement& placement_;
  const std::vector<Argument>& arguments_;
  MemoryBudget* budget_;
  std::vector<earflow_value> values_;
  std::vector<earflow_format> formats_;
  std::vector<const earflow_format*> inputs_;
  std::vector<Message> messages_;
  bool failed_ = false;
};

}  // namespace

std::unique_ptr<Instance> Instance::prepare(Placement placement,
                                            const std::vector<Argument>& arguments,
                                            MemoryBudget& budget, Diagnostics& diagnostics) {
  std::unique_ptr<Instance> instance(new Instance(std::move(placement)));
  const earflow_node_type& functions = instance->functions();
  ControlCall call(*instance, arguments, &budget);
  instance->handle_ = call.make(functions.prepare, functions.destroy, diagnostics);
  if (!instance->handle_) return nullptr;
  instance->outputs_ = std::move(call.outputs);
  instance->report_ = std::move(call.report);
  instance->most_parts_ = call.most_parts;
  return instance;
}

std::unique_ptr<Settings> Instance::design(const std::vector<Argument>& arguments,
                                           Diagnostics& diagnostics) const {
  auto settings = std::make_unique<Settings>();
  if (functions().design == nullptr) return settings;
  ControlCall call(*this, arguments, nullptr);
  settings->object = call.make(
      [&](const earflow_context* context) { return functions().design(handle(), context); },
      functions().release, diagnostics);
  settings->report = std::move(call.report);
  return settings->object ? std::move(settings) : nullptr;
}

std::uint32_t Instance::separate_channels() const {
  if (!placement_.type->per_channel) return 1;
  return outputs_.empty() ? placement_.inputs[0].channels : outputs_[0].format.channels;
}

std::string Instance::origin() const {
  return fmt::format("node {} ({}, from {})", quote(placement_.name), placement_.type->name,
                     placement_.type->library);
}

}  // namespace earflow
