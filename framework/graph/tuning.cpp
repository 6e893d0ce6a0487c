#include "graph/tuning.hpp"

#include <fmt/format.h>

#include "base/merge.hpp"
#include "base/text.hpp"
#include "graph/loader.hpp"
#include "graph/saving.hpp"

namespace earflow {
namespace {

Assignments all_but(Assignments values, const std::string& name) {
  std::erase_if(values, [&](const Assignment& value) { return value.name == name; });
  return values;
}

/// Whether a value that was set for a parameter of `earlier` is also meant for that of `later`.
bool is_same_parameter(const std::string& name, const Graph& earlier, const Graph& later) {
  const std::optional<Setting> before = earlier.setting(name);
  const std::optional<Setting> after = later.setting(name);
  if (!before || !after || !before->argument.same_value(after->argument)) return false;
  // A parameter that has come to name a file must not take a value that was meant for text.
  if (before->of_graph != nullptr || after->of_graph != nullptr)
    return (before->parameter.kind == Kind::file) == (after->parameter.kind == Kind::file);
  return earlier.nodes[before->node].type->name == later.nodes[after->node].type->name;
}

}  // namespace

Tuning::Tuning(Graph file)
    : file_(std::make_shared<const Graph>(std::move(file))), loaded_(file_), graph_(file_) {}

bool Tuning::has_changed(const std::string& name) const {
  if (find_name(values_, name)) return true;
  if (!has_own_text() || !file_->setting(name)) return false;
  const Value* given = nullptr;
  for (const Assignment& value : file_->making->options.values) {
    if (value.name == name) given = &value.value;
  }
  const Value* before = given != nullptr ? given : file_->making->document->written(name);
  const Value* now = loaded_->making->document->written(name);
  return before != nullptr && now != nullptr ? !before->is_same(*now) : before != now;
}

Tuning Tuning::with(const Assignments& values) const {
  return with_only(followed_by(values_, values));
}

Tuning Tuning::without(const std::string& name) const {
  Tuning next = with_only({});
  if (next.has_changed(name)) {
    Document document = *loaded_->making->document;
    document.restore(name, document_of(*file_));
    next = with_text(document.text());
  }
  return next.with_only(all_but(values_, name));
}

Tuning Tuning::with_text(const std::string& text) const {
  Tuning next = with_only({});
  Diagnostics warnings;
  next.graph_ = next.loaded_ =
      text == text_in_place(*file_)
          ? file_
          : std::make_shared<const Graph>(earflow::with_text(*file_, text, warnings));
  return next;
}

Tuning Tuning::following(Graph saved, const Check& check, Diagnostics& diagnostics) const {
  Tuning next(std::move(saved));
  if (has_own_text()) {
    next = next.with_text(
        merge_edits(text_in_place(*file_), text_in_place(*loaded_), text_in_place(next.file())));
  }
  Assignments meant = values_;
  std::erase_if(meant, [&](const Assignment& value) {
    return !is_same_parameter(value.name, *loaded_, next.loaded());
  });
  const Assignments kept = next.those_that_fit(meant, check);
  for (const Assignment& value : values_) {
    const std::optional<Setting> now = next.loaded().setting(value.name);
    const std::optional<Setting> before = graph_->setting(value.name);
    if (find_name(kept, value.name) ||
        (now && before && now->argument.same_value(before->argument)))
      continue;
    diagnostics.warn({next.file().position.source},
                     fmt::format("the value that was set for {} is dropped, since {}", value.name,
                                 find_name(meant, value.name) ? "it no longer fits"
                                 : now                        ? "the file has changed that"
                                                              : "that is gone"));
  }
  return next.with_only(kept);
}

Tuning Tuning::with_only(Assignments values) const {
  Tuning next = *this;
  Diagnostics told_on_loading;
  next.graph_ = values.empty()
                    ? loaded_
                    : std::make_shared<const Graph>(with_values(*loaded_, values, told_on_loading));
  next.values_ = std::move(values);
  return next;
}

Assignments Tuning::those_that_fit(const Assignments& values, const Check& check) const {
  const auto fit = [&](const Assignments& some) {
    try {
      check(with_only(some).graph());
      return true;
    } catch (const GraphError&) {
      return false;
    }
  };
  if (values.empty() || fit(values)) return values;
  // Some fit only together, such as a number of bands and a list for them.
  for (const Assignment& value : values) {
    if (Assignments others = all_but(values, value.name); fit(others)) return others;
  }
  Assignments kept;
  for (std::size_t before = SIZE_MAX; std::exchange(before, kept.size()) != kept.size();) {
    for (const Assignment& value : values) {
      if (find_name(kept, value.name)) continue;
      kept.push_back(value);
      if (!fit(kept)) kept.pop_back();
    }
  }
  return kept;
}

}  // namespace earflow
