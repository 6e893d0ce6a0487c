// earflow._native.core.Document: a graph as data, read from text or put together by Python.
#include "conversions.hpp"
#include "graph/document.hpp"
#include "graph/source_text.hpp"

namespace earflow {
namespace {

Document read_document(const nb::bytes& text, const nb::bytes& name, const nb::bytes& folder) {
  Diagnostics diagnostics;
  Document document(decode_source(bytes_text(name), bytes_text(text), bytes_text(folder)),
                    diagnostics);
  diagnostics.throw_if_errors();
  warn_in_python(diagnostics.take());
  return document;
}

void add_node(Document& self, const std::string& node, const std::string& type,
              const nb::dict& values, const nb::dict& bindings) {
  const std::string& folder = self.source().folder;
  const Assignments given = assignments_of(values, node + ".", "", folder);
  self.add(node, type, {given.begin(), given.end()});
  for (const Entry& bound : assignments_of(bindings, node + ".", "", folder))
    self.bind(node, bound);
}

void declare_parameter(Document& self, const std::string& name, nb::handle usual,
                       const nb::dict& keys) {
  const Position position{make_source("parameter('" + name + "')", "", self.source().folder)};
  self.declare({name, position, value_of(usual, position)}, value_of(keys, position).entries);
}

}  // namespace

void bind_documents(const nb::module_& module) {
  nb::class_<Document>(module, "Document")
      .def_static("empty",
                  [](const nb::bytes& name, const nb::bytes& folder) {
                    return Document(bytes_text(name), bytes_text(folder));
                  })
      .def_static("read", read_document)
      .def("add", add_node)
      .def("declare", declare_parameter, nb::arg(), nb::arg().none(), nb::arg())
      .def("add_plugin",
           [](Document& self, const nb::bytes& path) { self.add_plugin(bytes_text(path)); })
      .def("connect", &Document::connect);
}

}  // namespace earflow
