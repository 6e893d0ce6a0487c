#include "graph/tuning.hpp"

#include "graph/loader.hpp"

namespace earflow {

Tuning::Tuning(Graph loaded, Assignments values)
    : loaded_(std::move(loaded)), values_(std::move(values)) {
  Diagnostics told_on_loading;
  graph_ = values_.empty() ? loaded_ : with_values(loaded_, values_, told_on_loading);
}

Tuning Tuning::with(const Assignments& values) const {
  return Tuning(loaded_, followed_by(values_, values));
}

Tuning Tuning::without(const std::string& name) const {
  Assignments kept = values_;
  std::erase_if(kept, [&](const Assignment& value) { return value.name == name; });
  return Tuning(loaded_, std::move(kept));
}

Tuning Tuning::following(Graph saved) const {
  Assignments kept = values_;
  std::erase_if(kept, [&](const Assignment& value) {
    const std::optional<Setting> before = loaded_.setting(value.name);
    const std::optional<Setting> after = saved.setting(value.name);
    if (!before || !after || !before->argument.same_value(after->argument)) return true;
    // A parameter that has come to name a file must not take a value that was meant for text.
    if (before->of_graph != nullptr || after->of_graph != nullptr)
      return (before->parameter.kind == Kind::file) != (after->parameter.kind == Kind::file);
    return loaded_.nodes[before->node].type->name != saved.nodes[after->node].type->name;
  });
  return Tuning(std::move(saved), std::move(kept));
}

}  // namespace earflow
