#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "plugin/instance.hpp"
#include "plugin/node_files.hpp"

namespace earflow {

/// One [control] call, and the earflow_context that serves it. Messages are held back
/// until the plugin has returned, since reporting one may throw.
class ControlCall {
 public:
  enum class Stage { prepare, design, run };

  /// `arguments` hold no curves. `kept` is for the memory that the instance keeps.
  ControlCall(const Instance& instance, std::vector<Argument> arguments, Reservation& kept,
              Stage stage);
  ControlCall(const ControlCall&) = delete;
  ControlCall& operator=(const ControlCall&) = delete;

  /// Calls the plugin. Returns null, with at least one error in `diagnostics`, if it failed.
  PluginObject make(const std::function<void*(const earflow_context*)>& function,
                    void (*free)(void*), Diagnostics& diagnostics);

  /// The same for a call that makes nothing.
  void call(const std::function<void(const earflow_context*)>& function, Diagnostics& diagnostics);

  Prepared result;
  std::map<std::uint32_t, std::uint64_t> tails;  ///< That a `design` has set, by output.

 private:
  struct Message {
    bool is_error;
    Position position;
    std::string text;
    Remedy remedy;
  };

  static ControlCall& self(const earflow_context* context) {
    return *static_cast<ControlCall*>(context->host);
  }
  earflow_context context();
  static const void* extension(std::string_view id);
  void set_format(std::uint32_t index, Format format);
  void set_meaning(std::uint32_t index, const earflow_meaning& meaning);
  std::optional<std::size_t> index_of(const char* parameter) const;
  void say(bool is_error, const char* parameter, const char* message, Remedy remedy = Remedy::none);
  Output* output(std::uint32_t index);
  int reserve(Reservation& memory, const char* parameter, std::uint64_t bytes);
  /// Reads the parameter's file, unless there is an `other_path`. Null after it has said what
  /// `read` threw.
  template <class Read>
  auto read_file(const char* parameter, const char* other_path, Read read) -> decltype(read(""));
  const earflow_audio* read_audio(const char* parameter);
  const char* read_text(const char* parameter, const char* other_path);
  void error_at(const char* parameter, std::uint32_t offset, const char* message);

  const Instance& instance_;
  const Placement& placement_;
  std::vector<Argument> arguments_;
  Reservation& kept_;
  Reservation scratch_;
  Reservation files_memory_;
  Stage stage_;
  std::vector<earflow_value> values_;
  std::vector<earflow_format> formats_;
  std::vector<const earflow_format*> inputs_;
  std::vector<std::uint32_t> channel_masks_;
  earflow_format endpoint_;
  std::deque<detail::MeaningView> meanings_;  // Of the inputs, and then the endpoint's.
  Format usual_;                              // What an output is unless the node says otherwise.
  // What has been read, for as long as the node may look at it.
  std::deque<NodeAudio> files_;
  std::deque<earflow_audio> audio_;
  std::deque<std::string> texts_;
  std::vector<Message> messages_;
  bool failed_ = false;
};

}  // namespace earflow
