#include "server/version.hpp"

#include "base/merge.hpp"
#include "graph/saving.hpp"

namespace earflow::app {

std::string Version::text() const { return draft ? draft->text : text_in_place(tuning.graph()); }

Version Version::with_text(const std::string& typed, const Tuning::Check& check) const {
  if (typed == text_in_place(tuning.graph())) return {tuning};
  try {
    Tuning next = tuning.with_text(typed);
    check(next.graph());
    return {std::move(next)};
  } catch (const GraphError& error) {
    std::vector<Diagnostic> errors = error.diagnostics();
    std::erase_if(errors, [](const Diagnostic& found) { return !found.is_error; });
    return {tuning, Draft{typed, std::move(errors)}};
  } catch (const Error& error) {
    return {tuning, Draft{typed, {{true, "", 0, 0, error.what(), "", error.remedy()}}}};
  }
}

Version Version::with_tuning(Tuning next, const Tuning::Check& check) const {
  check(next.graph());
  Version tuned{std::move(next)};
  if (!draft) return tuned;
  return tuned.with_text(merge_edits(text_in_place(tuning.graph()), draft->text, tuned.text()),
                         check);
}

Version Version::following(const Graph& saved, const Tuning::Check& check,
                           Diagnostics& diagnostics) const {
  Version next{Tuning(saved)};
  try {
    Diagnostics dropped;
    Tuning followed = tuning.following(saved, check, dropped);
    check(followed.graph());
    next.tuning = std::move(followed);
    diagnostics.repeat(dropped.found());
    if (!draft) return next;
    return next.with_text(merge_edits(text_in_place(tuning.graph()), draft->text, next.text()),
                          check);
  } catch (const GraphError&) {
    if (!tuning.has_own_text()) throw;
  }
  check(saved);
  return next.with_text(merge_edits(text_in_place(tuning.file()), text(), next.text()), check);
}

void History::record(Version before, const Gesture& gesture) {
  constexpr std::size_t most_versions = 100;
  constexpr std::chrono::milliseconds pause(700);
  const auto now = std::chrono::steady_clock::now();
  const bool goes_on = !gesture.name.empty() && gesture.name == gesture_ &&
                       (!gesture.ends_with_pause || now - last_change_ < pause);
  gesture_ = gesture.name;
  last_change_ = now;
  later_.clear();
  if (!goes_on) earlier_.push_back(std::move(before));
  if (earlier_.size() > most_versions) earlier_.erase(earlier_.begin());
}

const Version* History::next(Way way) const {
  const std::vector<Version>& versions = way == Way::back ? earlier_ : later_;
  return versions.empty() ? nullptr : &versions.back();
}

void History::drop(Way way) {
  (way == Way::back ? earlier_ : later_).pop_back();
  gesture_.clear();
}

void History::step(Way way, Version left) {
  drop(way);
  (way == Way::back ? later_ : earlier_).push_back(std::move(left));
}

}  // namespace earflow::app
