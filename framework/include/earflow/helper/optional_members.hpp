// Which of its optional members a node class has, and whether it seems to have one that cannot be
// called. That one would otherwise be passed over in silence.
#pragma once

#include <cstdint>
#include <type_traits>

#include "block.hpp"
#include "context.hpp"
#include "whole_input.hpp"

namespace earflow {

/// A base for a node whose copies share nothing that `process` or `apply` changes. One design then
/// serves all the threads of a batch.
struct SharesDesign {};

/// The same for a node that can also be reset on the audio thread: neither assigning the
/// constructed object to a copy, nor `start`, allocates. Numbers, and vectors of a fixed size, are
/// like that.
struct PlainValue : SharesDesign {};

}  // namespace earflow

namespace earflow::detail {

template <class Node>
concept HasEnd = requires(Node& node, const Ending& ending) {
  node.end_of_input(ending);
};

template <class Node>
concept HasSummaries = requires(Node& node, const Block& block) {
  node.write_summaries(block);
};

template <class Node>
concept IsWhole = requires(Node& node, const WholeSignals& signals) {
  node.process_whole(signals);
};

template <class Node>
concept TakesRunSeed = requires(Node& node, std::uint64_t seed) {
  node.take_run_seed(seed);
};

template <class Node>
concept HasStart = requires(Node& node, std::uint32_t channel) {
  node.start(channel);
};
template <class Node>
concept HasLength = requires(const Node& node, std::uint64_t frames) {
  node.length(frames);
};
template <class Node>
concept HasPortLength = requires(const Node& node, std::uint32_t output, std::uint64_t frames) {
  node.length(output, frames);
};
template <class Node>
concept HasDesign = requires(const Node& node, const Context& context) {
  node.design(context);
};

/// In a class that derives from a node and from this, a name is ambiguous if the node has it too,
/// whether it is public there or not.
struct OptionalNames {
  int start, length, design;
};
template <class Node>
struct WithOptionalNames : Node, OptionalNames {};
template <class Node>
using Probe = std::conditional_t<std::is_final_v<Node>, OptionalNames, WithOptionalNames<Node>>;

// clang-format off
template <class Node>
concept StrayStart =
    !HasStart<Node> &&
    (!requires { &Probe<Node>::start; } || requires { &Node::start; } ||
     requires { &Node::Start; } || requires { &Node::strat; } || requires { &Node::on_start; });

template <class Node>
concept StrayLength =
    !HasLength<Node> && !HasPortLength<Node> &&
    (!requires { &Probe<Node>::length; } || requires { &Node::Length; } ||
     requires { &Node::lenght; } || requires { &Node::output_length; });

template <class Node>
concept StrayDesign =
    !HasDesign<Node> &&
    (!requires { &Probe<Node>::design; } || requires { &Node::apply; } ||
     requires { &Node::Design; } || requires { &Node::desing; });
// clang-format on

}  // namespace earflow::detail
