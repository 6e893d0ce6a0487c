#include "plugin/control_call.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <numeric>

#include "base/formats.hpp"
#include "base/text.hpp"

namespace earflow {
namespace {

/// Where byte `offset` of a value's text was written. Quotes, escapes and folded lines shift it, so
/// the text is followed through the file sign by sign.
Position position_within(const Argument& argument, std::size_t offset) {
  if (!argument.given || argument.position.offset >= argument.position.source->text.size())
    return argument.position;
  const std::string_view written = argument.position.source->text;
  std::size_t at = argument.position.offset;
  if (written[at] == '|' || written[at] == '>') at = written.find('\n', at);
  for (std::size_t i = 0; i <= offset && i < argument.text.size(); ++i) {
    if (trim(argument.text.substr(i, 1)).empty()) continue;
    at = written.find(argument.text[i], at);
    if (at == std::string_view::npos) return argument.position;
    if (i < offset) ++at;
  }
  return {argument.position.source, at};
}

}  // namespace

ControlCall::ControlCall(const Instance& instance, std::vector<Argument> arguments,
                         Reservation& kept, Stage stage)
    : instance_(instance),
      placement_(instance.placement()),
      arguments_(std::move(arguments)),
      kept_(kept),
      scratch_(kept.budget()),
      files_memory_(kept.budget()),
      stage_(stage),
      endpoint_(detail::to_abi(placement_.endpoint)),
      usual_(placement_.inputs.empty() ? placement_.endpoint : placement_.inputs[0]) {
  for (const Argument& argument : arguments_) {
    values_.push_back({sizeof(earflow_value), argument.given ? 1U : 0U, argument.is_list ? 1U : 0U,
                       static_cast<std::uint32_t>(argument.numbers.size()), argument.numbers.data(),
                       argument.text.c_str(), argument.columns});
  }
  for (const Format& format : placement_.inputs) {
    formats_.push_back(detail::to_abi(format));
    meanings_.emplace_back(format);
    channel_masks_.push_back(format.channel_mask);
  }
  meanings_.emplace_back(placement_.endpoint);
  for (const earflow_format& format : formats_) inputs_.push_back(&format);
  result.outputs.assign(placement_.type->outputs.size(), {usual_, {}});
}

earflow_context ControlCall::context() {
  using C = const earflow_context*;
  return {
      .size = sizeof(earflow_context),
      .max_frames = placement_.max_frames,
      .input_count = static_cast<std::uint32_t>(inputs_.size()),
      .inputs = inputs_.data(),
      .endpoint_format = placement_.type->role == Role::source ? &endpoint_ : nullptr,
      .graph_rate = placement_.graph_rate,
      .host = this,
      .value = [](C c, const char* parameter) -> const earflow_value* {
        const auto index = self(c).index_of(parameter);
        return index ? &self(c).values_[*index] : nullptr;
      },
      .set_format =
          [](C c, std::uint32_t index, const earflow_format* format) {
            self(c).set_format(index, detail::from_abi(read_sized(format)));
          },
      .set_timing =
          [](C c, std::uint32_t index, const earflow_timing* timing) {
            const earflow_timing whole = read_sized(timing);
            if (Output* out = self(c).output(index))
              out->timing = {whole.latency, whole.tail, whole.lag,
                             static_cast<Rounding>(whole.rounding)};
          },
      .reserve =
          [](C c, const char* parameter, std::uint64_t bytes) {
            return self(c).reserve(self(c).kept_, parameter, bytes);
          },
      .warn = [](C c, const char* parameter,
                 const char* text) { self(c).say(false, parameter, text); },
      .error = [](C c, const char* parameter,
                  const char* text) { self(c).say(true, parameter, text); },
      .report_numbers =
          [](C c, const char* key, const double* values, std::uint32_t rank,
             const std::uint32_t* shape) {
            const std::size_t count =
                std::accumulate(shape, shape + rank, std::size_t{1}, std::multiplies<>());
            self(c).result.report.push_back(
                {.name = key, .shape = {shape, shape + rank}, .values = {values, values + count}});
          },
      .report_text =
          [](C c, const char* key, const char* text) {
            self(c).result.report.push_back({.name = key, .is_text = true, .text = text});
          },
      .set_parts = [](C c, std::uint32_t most) { self(c).result.most_parts = std::max(most, 1U); },
      .input_ports = placement_.input_ports.data(),
      .read_audio = [](C c, const char* parameter) { return self(c).read_audio(parameter); },
      .read_text = [](C c, const char* parameter) { return self(c).read_text(parameter, nullptr); },
      .error_at = [](C c, const char* parameter, std::uint32_t offset,
                     const char* text) { self(c).error_at(parameter, offset, text); },
      .explain_not_finite = [](C c, const char* cause) { self(c).result.not_finite_cause = cause; },
      .input_channel_masks = channel_masks_.data(),
      .reserve_scratch =
          [](C c, const char* parameter, std::uint64_t bytes) {
            self(c).scratch_.clear();
            return self(c).reserve(self(c).scratch_, parameter, bytes);
          },
      .read_text_file = [](C c, const char* parameter,
                           const char* path) { return self(c).read_text(parameter, path); },
      .take_all_channels = [](C c) { self(c).result.takes_all_channels = true; },
      .extension = [](C, const char* id) { return extension(id); }};
}

const void* ControlCall::extension(std::string_view id) {
  using C = const earflow_context*;
  static const earflow_host_meaning meaning{
      sizeof meaning,
      [](C c, std::uint32_t input) {
        return input < c->input_count ? self(c).meanings_[input].get() : nullptr;
      },
      [](C c) { return self(c).meanings_.back().get(); },
      [](C c, std::uint32_t index, const earflow_meaning* stated) {
        self(c).set_meaning(index, read_sized(stated));
      }};
  static const earflow_host_tail tail{
      sizeof tail, [](C c, std::uint32_t index, std::uint64_t frames) {
        self(c).tails[index] = std::min(frames, limits::timing_frames);
      }};
  static const earflow_host_own_type own_type{sizeof own_type,
                                              [](C c) { return self(c).placement_.type->address; }};
  static const earflow_host_lead lead{
      sizeof lead, [](C c, std::uint32_t input) {
        if (input < c->input_count)
          self(c).result.lead = input;
        else
          self(c).say(true, nullptr, "it chose to last as long as an input that it does not have");
      }};
  static const earflow_host_curve curve{
      sizeof curve, [](C c, const char* parameter, const double** hz, const double** values) {
        const auto index = self(c).index_of(parameter);
        const Argument* written = index ? self(c).arguments_[*index].curve.get() : nullptr;
        if (written == nullptr) return std::uint32_t{0};
        *hz = written->curve_hz.data();
        *values = written->numbers.data();
        return static_cast<std::uint32_t>(written->numbers.size());
      }};
  static const earflow_host_slices slices{
      sizeof slices,
      [](C c, std::uint32_t* first, std::uint32_t* count) {
        self(c).result.slicing = Slicing::offered;
        if (const std::optional<BandRange> slice = self(c).placement_.slice) {
          *first = slice->first;
          *count = slice->count;
        }
      },
      [](C c) { self(c).result.slicing = Slicing::apart; }};
  if (id == EARFLOW_EXT_SLICES) return &slices;
  if (id == EARFLOW_EXT_CURVE) return &curve;
  if (id == EARFLOW_EXT_LEAD) return &lead;
  if (id == EARFLOW_EXT_MEANING) return &meaning;
  if (id == EARFLOW_EXT_TAIL) return &tail;
  return id == EARFLOW_EXT_OWN_TYPE ? &own_type : nullptr;
}

/// The rules are those of abi/ext/meaning.h.
void ControlCall::set_format(std::uint32_t index, Format format) {
  if (format.decibels == usual_.decibels) {
    format.kind = usual_.kind;
    format.unit = usual_.unit;
  }
  if (placement_.type->per_channel) format.channel_labels = usual_.channel_labels;
  if (format.frequencies == usual_.frequencies) format.band_labels = usual_.band_labels;
  if (Output* out = output(index)) out->format = tidied(std::move(format));
}

void ControlCall::set_meaning(std::uint32_t index, const earflow_meaning& meaning) {
  Output* out = output(index);
  if (out == nullptr) return;
  Format format = detail::with_meaning(out->format, meaning);
  if (format.channel_labels.empty()) format.channel_labels = out->format.channel_labels;
  // A node that copies its input's format, and then changes only `decibels`, has a stale unit.
  if (format.decibels != usual_.decibels && format.unit == usual_.unit) format.unit.clear();
  out->format = tidied(std::move(format));
}

void ControlCall::call(const std::function<void(const earflow_context*)>& function,
                       Diagnostics& diagnostics) {
  const auto succeed = [&](const earflow_context* context) {
    function(context);
    return this;
  };
  make(
      succeed, [](void*) {}, diagnostics);
}

PluginObject ControlCall::make(const std::function<void*(const earflow_context*)>& function,
                               void (*free)(void*), Diagnostics& diagnostics) {
  const earflow_context served = context();
  PluginObject made(nullptr, free);
  try {
    made.reset(function(&served));
  } catch (const std::exception& error) {  // Against the ABI, but worth surviving.
    say(true, nullptr, error.what());
  } catch (...) {
    say(true, nullptr, "it threw an exception");
  }
  if (!made && !failed_) say(true, nullptr, "it failed without giving a reason");
  if (failed_) made.reset();
  for (const Message& message : messages_) {
    message.is_error ? diagnostics.error(message.position, message.text, message.remedy)
                     : diagnostics.warn(message.position, message.text);
  }
  return made;
}

std::optional<std::size_t> ControlCall::index_of(const char* parameter) const {
  return find_name(placement_.type->parameters, parameter != nullptr ? parameter : "");
}

void ControlCall::say(bool is_error, const char* parameter, const char* message, Remedy remedy) {
  const auto index = index_of(parameter);
  const bool may_be_its_own = is_error && !index && stage_ != Stage::run;
  const std::string who = may_be_its_own ? instance_.origin() : "node " + quote(placement_.name);
  const std::string text = fmt::format("{}: {}", who, message != nullptr ? message : "");
  // At the end of the input, each channel's copy of a node may say the same.
  if (!messages_.empty() && messages_.back().text == text) return;
  messages_.push_back(
      {is_error, index ? arguments_[*index].position : placement_.position, text, remedy});
  failed_ = failed_ || is_error;
}

void ControlCall::error_at(const char* parameter, std::uint32_t offset, const char* message) {
  say(true, parameter, message);
  if (const auto index = index_of(parameter))
    messages_.back().position = position_within(arguments_[*index], offset);
}

Output* ControlCall::output(std::uint32_t index) {
  if (stage_ == Stage::prepare && index < result.outputs.size()) return &result.outputs[index];
  say(true, nullptr, "it set an output that it does not have, or did so outside prepare");
  return nullptr;
}

int ControlCall::reserve(Reservation& memory, const char* parameter, std::uint64_t bytes) {
  const std::string refusal = memory.try_add(static_cast<double>(bytes));
  if (!refusal.empty()) say(true, parameter, refusal.c_str(), Remedy::more_memory);
  return refusal.empty() ? 1 : 0;
}

template <class Read>
auto ControlCall::read_file(const char* parameter, const char* other_path, Read read)
    -> decltype(read("")) {
  try {
    const auto index = index_of(parameter);
    if (!index || placement_.type->parameters[*index].kind != Kind::file)
      throw std::runtime_error("it asked to read a parameter that is no file");
    if (arguments_[*index].samples)
      throw std::runtime_error(fmt::format("{} must be a path, not samples", parameter));
    const std::string path = other_path != nullptr ? other_path : arguments_[*index].text;
    if (placement_.facilities.on_read) placement_.facilities.on_read(path, arguments_[*index].text);
    // A pipe could be read only once, and a node may be prepared many times.
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
      throw std::runtime_error(fmt::format("cannot read {}: there is no such file", quote(path)));
    return read(path);
  } catch (const std::exception& error) {
    say(true, parameter, error.what(), remedy_of(error));
    return nullptr;
  }
}

const earflow_audio* ControlCall::read_audio(const char* parameter) {
  const double rate = formats_.empty() ? placement_.graph_rate : formats_[0].rate;
  if (const auto index = index_of(parameter); index && arguments_[*index].samples) {
    const auto& [own_rate, channels, samples] = *arguments_[*index].samples;
    return &audio_.emplace_back(earflow_audio{sizeof(earflow_audio), channels,
                                              own_rate > 0 ? own_rate : rate,
                                              samples.size() / channels, samples.data()});
  }
  return read_file(parameter, nullptr, [&](const std::string& path) -> const earflow_audio* {
    const auto& [format, samples, warning] =
        files_.emplace_back(placement_.facilities.read_audio(path, rate, files_memory_));
    if (!warning.empty()) say(false, parameter, warning.c_str());
    return &audio_.emplace_back(earflow_audio{sizeof(earflow_audio), format.channels, format.rate,
                                              samples.size() / format.channels, samples.data()});
  });
}

const char* ControlCall::read_text(const char* parameter, const char* other_path) {
  return read_file(parameter, other_path, [&](const std::string& path) {
    return texts_.emplace_back(read_node_text(path, limits::graph_file_bytes, files_memory_))
        .c_str();
  });
}

}  // namespace earflow
