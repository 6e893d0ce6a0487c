#include "plugin/instance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "plugin/advice.hpp"
#include "plugin/control_call.hpp"

namespace earflow {
namespace {

/// The warning for a curve that has no band between its ends, or "".
std::string missed_bands(const Parameter& parameter, const std::vector<double>& curve_hz,
                         const std::vector<double>& centres) {
  constexpr double highest_audible_khz = 24;
  const bool is_below = curve_hz.back() < centres.front();
  if (!is_below && curve_hz.front() <= centres.back()) return "";
  return fmt::format(
      "the curve of {} spans {:g} to {:g} Hz, wholly {} the bands of {:g} to {:g} Hz, so all of "
      "them get its {} value{}",
      parameter.name, curve_hz.front(), curve_hz.back(), is_below ? "below" : "above",
      centres.front(), centres.back(), is_below ? "last" : "first",
      is_below && curve_hz.back() <= highest_audible_khz ? "; if it is in kHz, write it in Hz"
                                                         : "");
}

/// A node may open its files by itself, so those that it is given count as read.
void announce_files(const Placement& placement, const std::vector<Argument>& arguments) {
  if (!placement.facilities.on_read || placement.type->role != Role::processor) return;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Argument& file = arguments[i];
    if (placement.type->parameters[i].kind == Kind::file && !file.empty() && !file.samples)
      placement.facilities.on_read(file.text, file.text);
  }
}

/// Cuts a list for all bands down to some. An empty list stays so, and so does one value for all.
template <class T>
void keep_bands(std::vector<T>& list, BandRange bands) {
  if (list.size() < std::size_t{bands.first} + bands.count) return;
  list.resize(bands.first + bands.count);
  list.erase(list.begin(), list.begin() + bands.first);
}

}  // namespace

std::unique_ptr<Instance> Instance::prepare(Placement placement,
                                            const std::vector<Argument>& arguments,
                                            Diagnostics& diagnostics) {
  std::unique_ptr<Instance> instance(new Instance(std::move(placement)));
  if (!instance->takes_inputs(diagnostics)) return nullptr;
  announce_files(instance->placement_, arguments);

  // A curve needs the centres of the node's bands, which only the node can tell.
  const auto is_curve = [](const Argument& argument) { return !argument.curve_hz.empty(); };
  if (std::any_of(arguments.begin(), arguments.end(), is_curve)) {
    std::vector<Argument> level = arguments;
    for (Argument& argument : level) {
      if (is_curve(argument)) argument.numbers.resize(1);
      argument.curve_hz.clear();
    }
    Diagnostics heard_again_below;
    if (!instance->call_prepare(level, heard_again_below)) {
      instance->call_prepare(level, diagnostics);
      return nullptr;
    }
  }
  const std::size_t said_before = diagnostics.found().size();
  std::optional<std::vector<Argument>> plain = instance->without_curves(arguments, diagnostics);
  if (!plain || !instance->call_prepare(std::move(*plain), diagnostics)) return nullptr;
  instance->warnings_ = diagnostics.found_after(said_before);
  return instance;
}

bool Instance::takes_inputs(Diagnostics& diagnostics) const {
  const std::vector<Format>& inputs = placement_.inputs;
  if (!placement_.type->refuses_levels ||
      std::none_of(inputs.begin(), inputs.end(), [](const Format& in) { return in.decibels; }))
    return true;
  diagnostics.error(
      placement_.position,
      fmt::format("node {} ({}) works on amplitudes, but gets levels in dB{}",
                  quote(placement_.name), placement_.type->name, advice("levels_unfit")));
  return false;
}

bool Instance::call_prepare(std::vector<Argument> arguments, Diagnostics& diagnostics) {
  handle_.reset();
  memory_.clear();
  ControlCall call(*this, std::move(arguments), memory_, ControlCall::Stage::prepare);
  handle_ = call.make(functions().prepare, functions().destroy, diagnostics);
  prepared_ = std::move(call.result);
  return handle_ != nullptr;
}

RunningNode Instance::start_run(Reservation& memory) const {
  const earflow_node_copy& copy = placement_.type->copy;
  if (!is_taken_.exchange(true)) {
    if (std::exchange(has_run_, true)) reset(handle());
    // Only a type that can be copied promises to forget the settings of an earlier run.
    return {handle(),
            {handle(), [this](void*) { is_taken_ = placement_.type->copy.make == nullptr; }}};
  }
  if (copy.make == nullptr) return {};
  memory.add(static_cast<double>(copy.bytes(handle())), "with node " + quote(placement_.name));
  void* made = copy.make(handle());
  if (made == nullptr) throw std::bad_alloc();
  return {made, {made, functions().destroy}};
}

void Instance::reset(void* running) const {
  if (const auto clear = placement_.type->clear.clear) {
    for (std::uint32_t channel = 0; channel < separate_channels(); ++channel)
      clear(running, channel);
  } else if (functions().reset != nullptr) {
    std::unique_lock lock(control_, std::defer_lock);
    if (placement_.type->copy.make == nullptr) lock.lock();
    functions().reset(running);
  }
}

std::vector<double> Instance::centres_of(const Parameter& parameter) const {
  if (!parameter.frequencies.empty()) return parameter.frequencies;
  if (!outputs().empty() && !outputs()[0].format.frequencies.empty())
    return outputs()[0].format.frequencies;
  return placement_.inputs.empty() ? std::vector<double>{} : placement_.inputs[0].frequencies;
}

std::optional<std::vector<Argument>> Instance::without_curves(std::vector<Argument> arguments,
                                                              Diagnostics& diagnostics) const {
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].curve_hz.empty()) continue;
    const Parameter& parameter = placement_.type->parameters[i];
    const std::vector<double> centres = centres_of(parameter);
    if (centres.empty()) {
      diagnostics.error(
          arguments[i].position,
          fmt::format("node {}: {} is a curve over frequency, but the signal has no "
                      "bands with centres; split it into bands first, or give a number",
                      quote(placement_.name), parameter.name));
      return std::nullopt;
    }
    arguments[i] = along_curve(parameter, arguments[i], centres);
  }
  return arguments;
}

Placement Instance::slice_placement(BandRange bands) const {
  Placement placement = placement_;
  placement.slice = bands;
  for (Format& input : placement.inputs) {
    if (input.bands == 1) continue;
    input.bands = bands.count;
    keep_bands(input.frequencies, bands);
    keep_bands(input.band_labels, bands);
  }
  return placement;
}

std::vector<Argument> Instance::slice_arguments(const std::vector<Argument>& arguments,
                                                BandRange bands) const {
  Diagnostics told_by_design;
  std::vector<Argument> lists = without_curves(arguments, told_by_design).value_or(arguments);
  for (std::size_t i = 0; slicing() == Slicing::apart && i < lists.size(); ++i) {
    const Parameter& parameter = placement_.type->parameters[i];
    if (parameter.shape == Shape::per_band && parameter.frequencies.empty())
      keep_bands(lists[i].numbers, bands);
  }
  return lists;
}

void Instance::warn_of_stray_curves(const std::vector<Argument>& arguments,
                                    Diagnostics& diagnostics) const {
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i].curve_hz.empty()) continue;
    const Parameter& parameter = placement_.type->parameters[i];
    const std::vector<double> centres = centres_of(parameter);
    if (centres.empty()) continue;
    if (const std::string miss = missed_bands(parameter, arguments[i].curve_hz, centres);
        !miss.empty())
      diagnostics.warn(arguments[i].position, "node " + quote(placement_.name) + ": " + miss);
  }
}

std::unique_ptr<Settings> Instance::design(const std::vector<Argument>& arguments,
                                           Diagnostics& diagnostics) const {
  const std::size_t said_before = diagnostics.found().size();
  warn_of_stray_curves(arguments, diagnostics);
  auto settings = std::make_unique<Settings>();
  if (functions().design != nullptr) {
    std::optional<std::vector<Argument>> plain = without_curves(arguments, diagnostics);
    if (!plain) return nullptr;
    const std::lock_guard lock(control_);
    ControlCall call(*this, std::move(*plain), memory_, ControlCall::Stage::design);
    settings->object = call.make(
        [&](const earflow_context* context) { return functions().design(handle(), context); },
        functions().release, diagnostics);
    if (!settings->object) return nullptr;
    settings->report = std::move(call.result.report);
    settings->tails = std::move(call.tails);
  }
  settings->warnings = diagnostics.found_after(said_before);
  return settings;
}

void Instance::call_in_run(const std::vector<Argument>& arguments,
                           const std::function<void(const earflow_context*)>& function,
                           Diagnostics& diagnostics) const {
  std::optional<std::vector<Argument>> plain = without_curves(arguments, diagnostics);
  if (!plain) return;
  Reservation memory(memory_.budget());
  ControlCall(*this, std::move(*plain), memory, ControlCall::Stage::run)
      .call(function, diagnostics);
}

void Instance::finish(void* running, const std::vector<Argument>& arguments,
                      std::span<const std::uint64_t> lengths, Diagnostics& diagnostics) const {
  const auto finish = [&](const earflow_context* context) {
    placement_.type->end.finish(running, context, lengths.data());
  };
  call_in_run(arguments, finish, diagnostics);
}

void Instance::run_whole(void* running, const std::vector<Argument>& arguments,
                         const earflow_whole_call& call, Diagnostics& diagnostics) const {
  const auto run = [&](const earflow_context* context) {
    placement_.type->whole.run(running, context, &call);
  };
  call_in_run(arguments, run, diagnostics);
}

std::uint32_t Instance::separate_channels() const {
  if (!placement_.type->per_channel) return 1;
  return outputs().empty() ? placement_.inputs[0].channels : outputs()[0].format.channels;
}

std::string Instance::origin() const {
  return fmt::format("node {} ({}, from {})", quote(placement_.name), placement_.type->name,
                     placement_.type->library);
}

}  // namespace earflow
