// Between Python's objects and earflow's. The package checks arguments before they get here.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <earflow/earflow.hpp>

#include "graph/assignment.hpp"

namespace earflow {

namespace nb = nanobind;
using Frames = nb::ndarray<const float, nb::ndim<3>, nb::c_contig, nb::device::cpu>;
/// See `Given` in core.pyi.
using GivenSignal = std::tuple<Frames, double, std::vector<double>, std::string, std::string,
                               std::vector<std::string>, std::vector<std::string>>;

inline std::string bytes_text(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
inline nb::bytes text_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }
std::vector<std::string> bytes_texts(const std::vector<nb::bytes>& all);
/// A Python str. Bytes that are no UTF-8, as a path may have, are replaced.
nb::object message_text(const std::string& text);

RunInput input_of(const GivenSignal& given);
/// The arrays take over the outputs' memory.
nb::list signals_of(std::vector<RunOutput> outputs);
/// From None, bytes, a Document, and lists and dicts of those.
Value value_of(nb::handle given, const Position& position);
nb::object plain_of(const Value& value);
/// Errors put each value's name between `before` and `after`, as in values['bands'].
Assignments assignments_of(const nb::dict& values, const std::string& before, const char* after,
                           const std::string& folder = "");

/// Raises each as a GraphWarning.
void warn_in_python(const std::vector<Diagnostic>& warnings);
void raise_in_python(const std::exception_ptr& thrown, void* payload);

void bind_documents(const nb::module_& module);
void bind_graphs(nb::module_& module);

}  // namespace earflow
