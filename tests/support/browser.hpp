#pragma once

#include <memory>
#include <string>

#include "support/process.hpp"

namespace earflow::test {

/// Headless Chromium, driven through WebDriver. Elements are CSS selectors.
class Browser {
 public:
  /// Downloads go to `folder`.
  Browser(const Folder& folder, const std::string& url);
  ~Browser();

  /// The value of a JavaScript expression, as text. `$` is querySelector.
  std::string evaluate(const std::string& expression);
  /// Whether the expression comes true in time.
  bool sees(const std::string& expression);
  void click(const std::string& element);
  void type(const std::string& element, const std::string& keys);

  /// Goes to another page.
  void open(const std::string& url);
  /// The errors that the console has had since the last call, or "".
  std::string errors();

 private:
  struct Driver;
  std::unique_ptr<Driver> driver_;
};

/// The address that earflow prints when it starts a server.
std::string served_url(Process& earflow);

}  // namespace earflow::test
