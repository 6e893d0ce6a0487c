// Input over one of these is refused early, by a message that names it. docs/graphs.md lists them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace earflow::limits {

inline constexpr std::size_t graph_file_bytes = std::size_t{4} << 20;
/// The text of a graph with its aliases expanded, or with the files that it includes.
inline constexpr std::size_t expanded_graph_bytes = 4 * graph_file_bytes;
inline constexpr std::size_t nodes = 10'000;
inline constexpr std::size_t parameters = 1000;  ///< Of one graph file.
inline constexpr std::size_t values = 100'000;
inline constexpr std::size_t nesting = 32;
inline constexpr std::uint32_t channels = 256;
inline constexpr std::uint32_t bands = 4096;
inline constexpr std::size_t label_bytes = 200;  ///< A longer label or unit is cut short.
// The rates of any signal, and then those of audio input.
inline constexpr double lowest_rate = 1e-3;
inline constexpr double highest_rate = 1e9;
inline constexpr double lowest_input_rate = 1000;
inline constexpr double highest_input_rate = 768'000;
inline constexpr std::size_t node_audio_samples = std::size_t{1} << 25;  ///< That a node reads.
inline constexpr std::size_t node_taps_text_bytes = std::size_t{64} << 20;
inline constexpr std::uint64_t timing_frames = std::uint64_t{1} << 40;  ///< Latency, tail or lag.
inline constexpr std::uint32_t block_frames = 1U << 20;
inline constexpr std::uint64_t buffer_bytes = std::uint64_t{4} << 30;

}  // namespace earflow::limits
