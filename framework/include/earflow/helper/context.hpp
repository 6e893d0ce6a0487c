// abi/context.h for C++: parameters and formats in; formats, reports and errors out.
#pragma once

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "../format.hpp"
#include "../node.h"
#include "formats.hpp"

namespace earflow {

/// Thrown by a constructor or `design` to blame a parameter, or with "" the node as a whole.
class ParameterError : public std::runtime_error {
 public:
  ParameterError(std::string parameter, const std::string& message)
      : std::runtime_error(message), parameter_(std::move(parameter)) {}
  const char* parameter() const { return parameter_.c_str(); }

 private:
  std::string parameter_;
};

/// A whole audio file.
struct AudioFile {
  double rate;
  std::uint32_t channels;
  std::span<const float> samples;  ///< Interleaved. Valid for as long as the context is.
};

namespace detail {

/// Unwinds a constructor after the host has already told the user why.
struct Refused {};

}  // namespace detail

/// What a node may ask and say whenever it designs. Not to be kept.
class Context {
 public:
  explicit Context(const earflow_context& context) : context_(context) {}

  /// Whether the graph set the parameter, as opposed to leaving its default.
  bool given(const char* name) const { return value(name).given != 0; }
  double number(const char* name) const {
    if (value(name).count == 0) throw ParameterError(name, std::string(name) + " needs a number");
    return value(name).numbers[0];
  }
  int integer(const char* name) const { return static_cast<int>(number(name)); }
  bool boolean(const char* name) const { return number(name) != 0; }
  /// A choice, text or path. Empty for a number.
  std::string text(const char* name) const { return value(name).text; }
  std::vector<double> numbers(const char* name) const {
    return {value(name).numbers, value(name).numbers + value(name).count};
  }
  /// How many of those make a row, for Shape::rows.
  std::uint32_t columns(const char* name) const { return value(name).columns; }
  /// One value for each of `bands`, from a single number, a curve, or a list of just that length.
  std::vector<double> per_band(const char* name, std::size_t bands) const {
    std::vector<double> values = numbers(name);
    if (!is_list(name)) values.assign(bands, number(name));
    if (values.size() == bands) return values;
    throw ParameterError(name, std::string(name) + " has " + std::to_string(values.size()) +
                                   (values.size() == 1 ? " value for " : " values for ") +
                                   std::to_string(bands) + (bands == 1 ? " band" : " bands") +
                                   "; give one for each band, or a single number for all");
  }

  /// Whether it was written as a list or a curve, and not as a single number.
  bool is_list(const char* name) const { return value(name).is_list != 0; }
  /// The points of a curve as it was written: Hz and value, ascending. Empty for any other value.
  std::vector<std::pair<double, double>> curve(const char* name) const {
    const auto* host = extension<earflow_host_curve>(EARFLOW_EXT_CURVE);
    const double *hz = nullptr, *values = nullptr;
    const std::uint32_t count = host != nullptr ? host->points(&context_, name, &hz, &values) : 0;
    std::vector<std::pair<double, double>> points;
    for (std::uint32_t i = 0; i < count; ++i) points.emplace_back(hz[i], values[i]);
    return points;
  }

  /// Both read the file that a parameter names, and throw if it is unusable. See
  /// earflow_context.read_audio.
  AudioFile read_audio(const char* name) const {
    const earflow_audio* audio = context_.read_audio(&context_, name);
    if (audio == nullptr) throw detail::Refused{};
    return {audio->rate, audio->channels, {audio->samples, audio->frames * audio->channels}};
  }
  std::string read_text(const char* name) const {
    const char* contents = context_.read_text(&context_, name);
    if (contents == nullptr) throw detail::Refused{};
    return contents;
  }
  /// The same for a further file, which the file of the parameter `name` names.
  std::string read_text_file(const char* name, const std::string& path) const {
    const char* contents = context_.read_text_file(&context_, name, path.c_str());
    if (contents == nullptr) throw detail::Refused{};
    return contents;
  }

  /// Call before a large allocation that the node's copies share, and keep to their end. Throws if
  /// the graph cannot afford it, blaming `parameter`.
  void reserve_shared(const char* parameter, double bytes) const {
    if (context_.reserve(&context_, parameter, capped(bytes)) == 0) throw detail::Refused{};
  }
  /// The same for working memory. It must be freed before the next such request, and before the
  /// constructor or `design` returns.
  void reserve_scratch(const char* parameter, double bytes) const {
    if (context_.reserve_scratch(&context_, parameter, capped(bytes)) == 0) throw detail::Refused{};
  }

  /// Inputs are counted by connection. This finds the one at a port, unless that is unconnected.
  std::optional<std::uint32_t> input_at_port(std::uint32_t port) const {
    for (std::uint32_t index = 0; index < input_count(); ++index) {
      if (context_.input_ports[index] == port) return index;
    }
    return std::nullopt;
  }
  std::uint32_t input_count() const { return context_.input_count; }
  Format input(std::uint32_t index = 0) const {
    if (index >= input_count()) throw std::out_of_range("the node has no such input");
    Format format = detail::from_abi(*context_.inputs[index]);
    format.channel_mask = channel_mask(index);
    const auto* host = extension<earflow_host_meaning>(EARFLOW_EXT_MEANING);
    return host ? detail::with_meaning(format, *host->of_input(&context_, index)) : format;
  }
  /// See earflow_context.input_channel_masks.
  std::uint32_t channel_mask(std::uint32_t index = 0) const {
    return index < input_count() ? context_.input_channel_masks[index] : 0;
  }
  std::uint32_t max_frames() const { return context_.max_frames; }
  /// The rate for a node that has no input to follow.
  double graph_rate() const { return context_.graph_rate; }

  /// In `design`: how long an output rings on with these settings, in place of Timing::tail.
  void set_tail(std::uint64_t frames, std::uint32_t output = 0) const {
    if (const auto* host = extension<earflow_host_tail>(EARFLOW_EXT_TAIL))
      host->set(&context_, output, frames);
  }

  /// As throwing a ParameterError, but points `offset` bytes into the parameter's text.
  [[noreturn]] void refuse_at(const char* parameter, std::size_t offset,
                              const std::string& message) const {
    context_.error_at(&context_, parameter, static_cast<std::uint32_t>(offset), message.c_str());
    throw detail::Refused{};
  }
  void warn(const char* parameter, const std::string& message) const {
    context_.warn(&context_, parameter, message.c_str());
  }
  void report(const char* key, const std::string& text) const {
    context_.report_text(&context_, key, text.c_str());
  }
  void report(const char* key, double number) const {
    context_.report_numbers(&context_, key, &number, 0, nullptr);
  }
  /// A list of numbers or, given the lengths of the inner dimensions, a list of arrays.
  void report(const char* key, std::span<const double> values,
              std::initializer_list<std::size_t> inner = {}) const {
    std::vector<std::uint32_t> shape{static_cast<std::uint32_t>(values.size())};
    for (const std::size_t length : inner) {
      shape.push_back(static_cast<std::uint32_t>(length));
      shape.front() /= std::max(shape.back(), 1U);
    }
    context_.report_numbers(&context_, key, values.data(), static_cast<std::uint32_t>(shape.size()),
                            shape.data());
  }

  /// The node's type, at the address at which it was registered. See abi/ext/own_type.h.
  const earflow_node_type* own_type() const {
    const auto* host = extension<earflow_host_own_type>(EARFLOW_EXT_OWN_TYPE);
    return host != nullptr ? host->get(&context_) : nullptr;
  }

 protected:
  const earflow_context& abi() const { return context_; }

  template <class Functions>
  const Functions* extension(const char* id) const {
    return static_cast<const Functions*>(earflow_host_extension(&context_, id));
  }

  static std::uint64_t capped(double bytes) {
    return static_cast<std::uint64_t>(std::min(bytes, 0x1p62));
  }

 private:
  const earflow_value& value(const char* name) const {
    const earflow_value* found = context_.value(&context_, name);
    if (found == nullptr) throw std::logic_error(std::string("no parameter is called ") + name);
    return *found;
  }

  const earflow_context& context_;
};

/// See EARFLOW_ROUNDS_LENGTH.
enum class Rounding : std::uint32_t {
  none = 0,
  rounds = EARFLOW_ROUNDS_LENGTH,
  restores = EARFLOW_RESTORES_LENGTH
};

/// In frames of the output. See earflow_timing.
struct Timing {
  std::uint64_t latency = 0;
  std::uint64_t tail = 0;
  std::uint64_t lag = 0;
  Rounding rounding = Rounding::none;
};

/// Some neighbouring bands.
struct BandRange {
  std::uint32_t first = 0;
  std::uint32_t count = 0;

  bool operator==(const BandRange&) const = default;
};

/// What a node's constructor gets. Unless told otherwise, outputs are like the first input.
class Setup : public Context {
 public:
  Setup(const earflow_context& context, bool per_channel)
      : Context(context), per_channel_(per_channel) {
    if (context.input_count > 0) channels_ = context.inputs[0]->channels;
  }

  /// For a source: what its endpoint delivers.
  Format endpoint_format() const {
    const Format format = detail::from_abi(*abi().endpoint_format);
    const auto* host = extension<earflow_host_meaning>(EARFLOW_EXT_MEANING);
    return host ? detail::with_meaning(format, *host->of_endpoint(&abi())) : format;
  }

  /// Labels are dropped unless there is just one for each channel, or for each band.
  void set_output(const Format& format, std::uint32_t output = 0) {
    if (!format.frequencies.empty() && format.frequencies.size() != format.bands) {
      throw std::logic_error("an output needs one frequency for each band, or none");
    }
    const earflow_format plain = detail::to_abi(format);
    abi().set_format(&abi(), output, &plain);
    if (const auto* host = extension<earflow_host_meaning>(EARFLOW_EXT_MEANING))
      host->set(&abi(), output, detail::MeaningView(format).get());
    if (output == 0) channels_ = format.channels;
  }
  void set_timing(const Timing& timing, std::uint32_t output = 0) {
    const earflow_timing plain{sizeof(earflow_timing), timing.latency, timing.tail, timing.lag,
                               static_cast<std::uint32_t>(timing.rounding)};
    abi().set_timing(&abi(), output, &plain);
  }
  /// Offers to share each block out among up to `most` calls, each on its own copy of the node. See
  /// earflow_context.set_parts.
  void set_parts(std::uint32_t most) {
    abi().set_parts(&abi(), most);
    parts_ = std::max(most, 1U);
  }
  /// Promises that no band of an output depends on another band, so that threads may share the
  /// bands. See abi/ext/slices.h.
  void treat_bands_apart() {
    if (const auto* host = extension<earflow_host_slices>(EARFLOW_EXT_SLICES))
      host->treat_apart(&abi());
  }
  /// The same for a node that makes so many bands out of one. Returns those that this instance is
  /// to make.
  BandRange offer_slices(std::uint32_t bands) {
    BandRange range{0, bands};
    if (const auto* host = extension<earflow_host_slices>(EARFLOW_EXT_SLICES))
      host->offer(&abi(), &range.first, &range.count);
    return range;
  }
  /// For a node that sound input can drive to a NaN or an infinity: the likely cause of one.
  void explain_not_finite(const std::string& cause) {
    abi().explain_not_finite(&abi(), cause.c_str());
  }
  /// For a `per_channel` node that mixes channels: each call then gets all those of its inputs.
  void take_all_channels() { abi().take_all_channels(&abi()); }
  /// Makes the node last as long as that input. Longer ones are cut, and a shorter one is refused.
  void set_lead(std::uint32_t input) {
    const auto* host = extension<earflow_host_lead>(EARFLOW_EXT_LEAD);
    if (host == nullptr) throw ParameterError("", "it needs an earflow that has " EARFLOW_EXT_LEAD);
    host->set(&abi(), input);
  }
  /// As `reserve_shared`, for an allocation that every copy of the node will hold.
  void reserve(const char* parameter, double bytes) {
    reserve_shared(parameter, bytes * (copies() + 1));
    state_bytes_ += capped(bytes * copies());
  }
  /// All that has been reserved so for the copies that run.
  std::uint64_t state_bytes() const { return state_bytes_; }

  /// How many copies of the node will run.
  std::uint32_t copies() const { return (per_channel_ ? channels_ : 1) * parts_; }
  std::uint32_t parts() const { return parts_; }

 private:
  bool per_channel_;
  std::uint32_t channels_ = 1;
  std::uint32_t parts_ = 1;
  std::uint64_t state_bytes_ = 0;
};

}  // namespace earflow
