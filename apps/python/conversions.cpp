#include "conversions.hpp"

#include "base/errors.hpp"
#include "base/formats.hpp"
#include "graph/document.hpp"

namespace earflow {
namespace {

const char* way_out_in_python(Remedy remedy) {
  switch (remedy) {
    case Remedy::more_memory:
    case Remedy::more_memory_or_smaller_block:
      return "fewer bands or channels, or shorter filters, need less";
    case Remedy::smaller_block: return "choose a lower rate for it";
    case Remedy::rate_for_array:
      return "give one, as in graph(path, rate=16000) or read(path, rate=16000)";
    case Remedy::audio_as_input: return "audio goes to the call, as in Graph('cochleagram')(path)";
    default: return "";
  }
}

}  // namespace

std::vector<std::string> bytes_texts(const std::vector<nb::bytes>& all) {
  std::vector<std::string> texts;
  for (const nb::bytes& bytes : all) texts.push_back(bytes_text(bytes));
  return texts;
}

nb::object message_text(const std::string& text) {
  return nb::steal(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

RunInput input_of(const GivenSignal& given) {
  const auto& [frames, rate, frequencies, kind, unit, channel_labels, band_labels] = given;
  Format format{rate,
                static_cast<std::uint32_t>(frames.shape(1)),
                static_cast<std::uint32_t>(frames.shape(2)),
                frequencies,
                false,
                {},
                unit,
                channel_labels,
                band_labels};
  set_kind(format, kind);
  return {tidied(std::move(format)), {frames.data(), frames.size()}};
}

nb::list signals_of(std::vector<RunOutput> outputs) {
  nb::list signals;
  for (RunOutput& output : outputs) {
    const Format& format = output.format;
    float* samples = output.memory.get();
    const nb::capsule owner(output.memory.release(),
                            [](void* memory) noexcept { std::free(memory); });
    const nb::ndarray<nb::numpy, float> array(
        samples, {output.frames, format.channels, format.bands}, owner);
    const nb::bytes centres(format.frequencies.data(), format.frequencies.size() * sizeof(double));
    signals.append(nb::make_tuple(array, format.rate, centres, kind_name(format), format.unit,
                                  format.channel_labels, format.band_labels));
  }
  return signals;
}

Value value_of(nb::handle given, const Position& position) {
  if (given.is_none()) return {Value::Kind::empty, position};
  if (nb::isinstance<nb::bytes>(given))
    return {Value::Kind::scalar, position, bytes_text(nb::borrow<nb::bytes>(given))};
  if (nb::isinstance<Document>(given)) {
    Value root = nb::cast<const Document&>(given).root();
    for (const char* of_a_file : {"version", "saved_from"}) root.erase(of_a_file);
    return root;
  }
  const bool is_map = nb::isinstance<nb::dict>(given);
  Value value(is_map ? Value::Kind::map : Value::Kind::list, position);
  for (const nb::handle item : given) {
    if (is_map) {
      value.entries.push_back(
          {value_of(item, position).text, position, value_of(given[item], position)});
    } else {
      value.items.push_back(value_of(item, position));
    }
  }
  return value;
}

nb::object plain_of(const Value& value) {
  if (value.kind == Value::Kind::empty) return nb::none();
  if (value.kind == Value::Kind::scalar) return text_bytes(value.text);
  nb::list items;
  for (const Value& item : value.items) items.append(plain_of(item));
  if (value.kind == Value::Kind::list) return items;
  nb::dict entries;
  for (const Entry& entry : value.entries) entries[text_bytes(entry.name)] = plain_of(entry.value);
  return entries;
}

Assignments assignments_of(const nb::dict& values, const std::string& before, const char* after,
                           const std::string& folder) {
  Assignments all;
  for (const auto [key, value] : values) {
    const std::string name = bytes_text(nb::cast<nb::bytes>(key));
    const Position position{make_source(before + name + after, "", folder)};
    all.push_back({{name, position, value_of(value, position)}});
  }
  return all;
}

void warn_in_python(const std::vector<Diagnostic>& warnings) {
  if (warnings.empty()) return;
  nb::list texts;
  for (const Diagnostic& warning : warnings) texts.append(message_text(warning.text));
  nb::module_::import_("earflow._errors").attr("warn_all")(texts);
}

void raise_in_python(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const GraphError& error) {
    const Diagnostic& first = error.first_error();
    const nb::object type = nb::module_::import_("earflow._errors").attr("GraphError");
    const nb::object in_python = nb::module_::import_("earflow._errors").attr("in_python");
    PyErr_SetObject(type.ptr(), type(in_python(message_text(explain(error, way_out_in_python))),
                                     message_text(first.file), first.line, first.column)
                                    .ptr());
  } catch (const UsageError& error) {
    PyErr_SetObject(PyExc_ValueError, message_text(explain(error, way_out_in_python)).ptr());
  } catch (const std::runtime_error& error) {
    PyErr_SetObject(PyExc_RuntimeError, message_text(explain(error, way_out_in_python)).ptr());
  }
}

}  // namespace earflow
