#include "base/yaml_layout.hpp"

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/mark.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <sstream>
#include <string>

namespace earflow {
namespace {

class LayoutScanner final : public YAML::EventHandler {
 public:
  explicit LayoutScanner(std::string_view text) : text_(text) {}

  YamlLayout take() {
    pass_to(text_.size());
    return {std::move(open_[0].parts.at(0)), std::move(comments_)};
  }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t /*anchor*/) override {
    const std::size_t end = first_of(" \t\n,]}", offset_of(mark));
    const std::string_view word = text_.substr(offset_of(mark), end - offset_of(mark));
    if (word == "~" || word == "null" || word == "Null" || word == "NULL")
      return add({{offset_of(mark), end}});
    // A missing value has the mark of whatever follows it. It belongs after its key's colon.
    const std::size_t colon = std::min(text_.find_first_not_of(' ', done_), text_.size());
    const std::size_t place = sign_at(colon) == ':' ? colon + 1 : done_;
    add({{place, place}});
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t /*anchor*/) override {
    add({{offset_of(mark), first_of(" \t\n,]}", offset_of(mark))}, Written::Style::borrowed});
  }

  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& value) override {
    if (value == "<<") open_.back().style = Written::Style::borrowed;
    std::size_t at = content_of(mark);
    if (sign_at(at) == '"' || sign_at(at) == '\'') return add({{offset_of(mark), quote_end(at)}});
    if (sign_at(at) == '|' || sign_at(at) == '>') pass_to(at = first_of("\n", at));
    // Only its white space can differ from what is written.
    for (const char sign : value) {
      if (sign != ' ' && sign != '\t' && sign != '\n') at = first_of({&sign, 1}, at) + 1;
    }
    add({{offset_of(mark), std::min(at, text_.size())}});
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/,
                       YAML::anchor_t /*anchor*/, YAML::EmitterStyle::value /*style*/) override {
    open(mark, '[');
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {
    open(mark, '{');
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  std::size_t offset_of(const YAML::Mark& mark) const {
    return std::min(static_cast<std::size_t>(std::max(mark.pos, 0)), text_.size());
  }
  char sign_at(std::size_t at) const { return at < text_.size() ? text_[at] : '\0'; }
  std::size_t first_of(std::string_view signs, std::size_t from) const {
    return std::min(text_.find_first_of(signs, from), text_.size());
  }

  /// Past any anchor and tag.
  std::size_t content_of(const YAML::Mark& mark) const {
    std::size_t at = offset_of(mark);
    while (sign_at(at) == '&' || sign_at(at) == '!' || sign_at(at) == '#')
      at = text_.find_first_not_of(" \t\n", first_of(sign_at(at) == '#' ? "\n" : " \t\n", at));
    return std::min(at, text_.size());
  }

  std::size_t quote_end(std::size_t start) const {
    return start + quoted_length(text_.substr(start)).value_or(text_.size() - start);
  }

  /// Between values, each # starts a comment.
  void pass_to(std::size_t offset) {
    for (; done_ < offset; ++done_) {
      if (text_[done_] != '#') continue;
      comments_.push_back({done_, first_of("\n", done_)});
      done_ = comments_.back().end - 1;
    }
  }

  void add(Written value) {
    pass_to(value.begin);
    done_ = std::max(done_, value.end);
    open_.back().parts.push_back(std::move(value));
  }

  void open(const YAML::Mark& mark, char bracket) {
    const bool is_flow = sign_at(content_of(mark)) == bracket;
    open_.push_back({{offset_of(mark)}, is_flow ? Written::Style::flow : Written::Style::block});
    has_bracket_.push_back(is_flow);
  }

  void close() {
    if (has_bracket_.back()) {
      pass_to(open_.back().begin);
      while (done_ < text_.size() && text_[done_] != ']' && text_[done_] != '}') pass_to(done_ + 1);
      pass_to(std::min(done_ + 1, text_.size()));
    }
    Written value = std::move(open_.back());
    open_.pop_back();
    has_bracket_.pop_back();
    value.end = done_;
    add(std::move(value));
  }

  std::string_view text_;
  std::vector<Written> open_{1};
  std::vector<bool> has_bracket_;
  std::vector<TextSpan> comments_;
  std::size_t done_ = 0;
};

}  // namespace

YamlLayout scan_yaml(std::string_view text) {
  std::istringstream stream{std::string(text)};
  LayoutScanner scanner(text);
  YAML::Parser(stream).HandleNextDocument(scanner);
  return scanner.take();
}

std::optional<std::size_t> quoted_length(std::string_view text) {
  for (std::size_t i = 1; i < text.size(); ++i) {
    const bool is_escape = text[0] == '"' ? text[i] == '\\' : text.substr(i, 2) == "''";
    if (is_escape) {
      ++i;
    } else if (text[i] == text[0]) {
      return i + 1;
    }
  }
  return std::nullopt;
}

}  // namespace earflow
