// Puts a node class behind the C functions of earflow_node_type.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <exception>
#include <memory>
#include <optional>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "../node.h"
#include "block.hpp"
#include "context.hpp"
#include "description_tables.hpp"
#include "optional_members.hpp"

namespace earflow {
namespace detail {

inline constexpr const char* unknown_exception = "it threw something that is no std::exception";

/// Runs `make`, and turns what it throws into an error for the host.
template <class Make>
void* guarded(const earflow_context& context, Make make) noexcept {
  try {
    return make();
  } catch (const Refused&) {
    return nullptr;
  } catch (const ParameterError& error) {
    context.error(&context, error.parameter(), error.what());
  } catch (const std::exception& error) {
    context.error(&context, nullptr, error.what());
  } catch (...) {
    context.error(&context, nullptr, unknown_exception);
  }
  return nullptr;
}

/// Hidden whatever the compiler's flags, or two libraries whose classes have one name would share
/// the static variables below, and both run the node of the first.
template <class Node>
class __attribute__((visibility("hidden"))) Adapter {
 public:
  static const earflow_node_type* type() {
    static const earflow_node_type type = make_type();
    return &type;
  }

 private:
  /// Aligned so that channels on different cores share no cache line.
  struct alignas(64) Copy {
    std::optional<Node> node;
    std::array<char, 256> failure{};

    const char* fail(const char* message) {
      return std::strncpy(failure.data(), message, failure.size() - 1);
    }
  };

  explicit Adapter(Setup& setup)
      : original_(std::make_shared<const Node>(setup)),
        parts_(setup.parts()),
        state_bytes_(setup.state_bytes()),
        copies_(setup.copies()) {
    reset();
  }

  /// It reads nothing that `process` writes.
  Adapter(const Adapter& other)
      : original_(other.original_),
        parts_(other.parts_),
        state_bytes_(other.state_bytes_),
        copies_(other.copies_.size()) {
    reset();
  }

  void reset() noexcept {
    for (std::uint32_t index = 0; index < copies_.size(); ++index) renew(index);
  }

  /// A copy that cannot be made is left empty, and fails in its next `process`.
  void renew(std::uint32_t index) noexcept {
    Copy& copy = copies_[index];
    attempt(copy, [&] {
      if constexpr (std::is_base_of_v<PlainValue, Node>) {
        copy.node = *original_;
      } else {
        copy.node.emplace(*original_);
      }
      if constexpr (HasStart<Node>) copy.node->start(index / parts_);
    });
  }

  /// For a [control] call on the copy that runs.
  template <class Action>
  void with_copy(std::uint32_t index, const earflow_context& context, Action action) {
    Copy& copy = copies_[index];
    guarded(context, [&] {
      if (!copy.node) throw std::runtime_error(copy.failure.data());
      action(*copy.node);
      return nullptr;
    });
  }

  template <class Action>
  static void attempt(Copy& copy, Action action) noexcept {
    try {
      action();
      return;
    } catch (const std::exception& error) {
      copy.fail(error.what());
    } catch (...) {
      copy.fail(unknown_exception);
    }
    copy.node.reset();
  }

  static Adapter& self(void* instance) { return *static_cast<Adapter*>(instance); }
  static const Adapter& self(const void* instance) {
    return *static_cast<const Adapter*>(instance);
  }
  static const Node& original(const void* instance) { return *self(instance).original_; }
  static const DescriptionTables& tables() {
    static const DescriptionTables tables(Node::describe());
    return tables;
  }
  static Copy& copy_for(void* instance, const earflow_block& block) {
    return self(instance).copies_[block.channel * self(instance).parts_ + block.part];
  }

  static earflow_node_type make_type() {
    earflow_node_type type = tables().type();
    type.prepare = [](const earflow_context* context) {
      return guarded(*context, [&] {
        Setup setup(*context, tables().per_channel());
        return new Adapter(setup);
      });
    };
    type.destroy = [](void* instance) { delete &self(instance); };
    type.reset = [](void* instance) { self(instance).reset(); };
    if constexpr (!IsWhole<Node>) {
      type.process = [](void* instance, const earflow_block* block) -> const char* {
        Copy& copy = copy_for(instance, *block);
        if (copy.node) attempt(copy, [&] { copy.node->process(Block(*block)); });
        return copy.node ? nullptr : copy.failure.data();
      };
    }
    type.extension = [](const earflow_node_type*, const char* id) { return extension(id); };
    // A public one of the wrong form is taken too, so that the compiler says what is wrong with it.
    if constexpr (HasDesign<Node> || requires { &Node::design; }) add_live_functions(type);
    if constexpr (HasPortLength<Node>) {
      type.length = [](const void* instance, std::uint32_t output,
                       std::uint64_t frames) -> std::uint64_t {
        return original(instance).length(output, frames);
      };
    } else if constexpr (HasLength<Node> || requires { &Node::length; }) {
      type.length = [](const void* instance, std::uint32_t, std::uint64_t frames) -> std::uint64_t {
        return original(instance).length(frames);
      };
    }
    return type;
  }

  static void add_live_functions(earflow_node_type& type) {
    using Settings = decltype(std::declval<const Node&>().design(std::declval<const Context&>()));
    type.design = [](const void* instance, const earflow_context* context) {
      return guarded(*context,
                     [&] { return new Settings(original(instance).design(Context(*context))); });
    };
    type.apply = [](void* instance, std::uint32_t channel, const void* settings,
                    std::uint32_t ramp_frames) {
      Copy& copy = self(instance).copies_[channel];
      if (!copy.node) return;
      attempt(copy,
              [&] { copy.node->apply(*static_cast<const Settings*>(settings), ramp_frames); });
    };
    type.release = [](void* settings) { delete static_cast<Settings*>(settings); };
  }

  static const void* extension(std::string_view id) {
    static const earflow_node_exclusions exclusions = tables().exclusions();
    if (id == EARFLOW_EXT_EXCLUSIONS) return &exclusions;
    if constexpr (std::is_base_of_v<SharesDesign, Node>) {
      static const earflow_node_copy functions{
          sizeof functions, make_copy,
          [](const void* instance) { return self(instance).state_bytes_; }};
      if (id == EARFLOW_EXT_COPY) return &functions;
    }
    if constexpr (std::is_base_of_v<PlainValue, Node>) {
      static const earflow_node_clear functions{sizeof functions, clear};
      if (id == EARFLOW_EXT_CLEAR) return &functions;
    }
    if constexpr (TakesRunSeed<Node>) {
      static const earflow_node_seed functions{sizeof functions, take_seed};
      if (id == EARFLOW_EXT_SEED) return &functions;
    }
    if constexpr (HasEnd<Node>) {
      static const earflow_node_end functions{sizeof functions, finish};
      if (id == EARFLOW_EXT_END) return &functions;
    }
    if constexpr (HasSummaries<Node>) {
      static const earflow_node_summary functions{sizeof functions, summarise};
      if (id == EARFLOW_EXT_SUMMARY) return &functions;
    }
    if constexpr (IsWhole<Node>) {
      static const earflow_node_whole functions{sizeof functions, run_whole};
      if (id == EARFLOW_EXT_WHOLE) return &functions;
    }
    return nullptr;
  }

  static void* make_copy(const void* instance) try {
    return new Adapter(self(instance));
  } catch (const std::bad_alloc&) {
    return nullptr;
  }

  static void clear(void* instance, std::uint32_t channel) {
    for (std::uint32_t part = 0; part < self(instance).parts_; ++part)
      self(instance).renew(channel * self(instance).parts_ + part);
  }

  static void take_seed(void* instance, std::uint32_t channel, std::uint64_t seed) {
    for (std::uint32_t part = 0; part < self(instance).parts_; ++part) {
      Copy& copy = self(instance).copies_[channel * self(instance).parts_ + part];
      if (copy.node) attempt(copy, [&] { copy.node->take_run_seed(seed); });
    }
  }

  static void finish(void* instance, const earflow_context* context, const std::uint64_t* lengths) {
    for (std::uint32_t index = 0; index < self(instance).copies_.size();
         index += self(instance).parts_)
      self(instance).with_copy(index, *context,
                               [&](Node& node) { node.end_of_input(Ending(*context, lengths)); });
  }

  static void summarise(void* instance, const earflow_block* block) {
    Copy& copy = copy_for(instance, *block);
    if (copy.node) attempt(copy, [&] { copy.node->write_summaries(Block(*block)); });
  }

  static void run_whole(void* instance, const earflow_context* context,
                        const earflow_whole_call* call) {
    self(instance).with_copy(
        0, *context, [&](Node& node) { node.process_whole(WholeSignals(*context, *call)); });
  }

  std::shared_ptr<const Node> original_;
  std::uint32_t parts_;
  std::uint64_t state_bytes_;
  std::vector<Copy> copies_;  // Channels x parts.
};

}  // namespace detail

/// The C face of a node class, for EARFLOW_PLUGIN.
template <class Node>
__attribute__((visibility("hidden"))) const earflow_node_type* node_type() {
  return detail::Adapter<Node>::type();
}

/// The same with a warning, which the compiler gives at the author's own line. It is no error,
/// since the member may be meant for something else.
// clang-format off
template <class Node>
  requires(detail::StrayStart<Node> || detail::StrayLength<Node> || detail::StrayDesign<Node>)
__attribute__((visibility("hidden"), deprecated(
    "earflow ignores this class's start, length or design: it is private, misspelt or of the wrong "
    "form (see node.hpp). Mend it, or rename it if it is meant for something else")))
const earflow_node_type* node_type() {
  return detail::Adapter<Node>::type();
}
// clang-format on

}  // namespace earflow
