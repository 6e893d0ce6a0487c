// Which of a graph's sources and sinks serve a caller that has one input, or one pair of speakers.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "engine/plan.hpp"

namespace earflow {

/// The file of each source, and "" for those that get the caller's input: each that has no file or,
/// if all have, the first. Files that the user has `named` come first, and leave out their sources.
std::vector<std::string> source_files(const Graph& graph,
                                      const std::vector<std::string>& named = {});

/// The first source that gets the input, or 0 if there is none.
std::size_t fed_source(const Graph& graph);

/// The first sink that gets audio at the graph's own rate, or else at any.
std::optional<std::size_t> playable_sink(const Plan& plan);

/// The sinks that get audio at the graph's own rate.
std::vector<std::size_t> audio_sinks(const Plan& plan);

/// The sinks that get summaries.
std::vector<std::size_t> summary_sinks(const Plan& plan);

/// Throws a GraphError with the reason if the graph needs all of its input before it can go on.
void require_one_pass(const Plan& plan);

/// The same for a stream, whose sources must also advance together, or it throws
/// std::invalid_argument.
void require_stream(const Plan& plan);

}  // namespace earflow
