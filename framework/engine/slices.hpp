// Shares the bands of one channel out among threads. See abi/ext/slices.h.
#pragma once

#include <memory>
#include <vector>

#include "engine/plan.hpp"

namespace earflow {

/// Slices are made of whole vectors of the widest kind, since a kernel is slow on less.
inline constexpr std::uint32_t least_slice_bands = 16;

/// A node, designed again for some of its bands.
struct Slice {
  BandRange bands;
  std::shared_ptr<const Instance> instance;
  std::shared_ptr<const Settings> settings;
};

/// For each node, its slices from the lowest bands up, or none if it runs whole.
using Slices = std::vector<std::vector<Slice>>;

/// Slices each bank that has more threads than channels, and the nodes behind it for as long as
/// they treat bands apart. A node whose slices cannot be designed, as for lack of memory, stays
/// whole.
Slices slice_nodes(const Plan& plan, unsigned threads);

/// The settings of a slice, for the arguments that its node now has. Throws a GraphError.
std::shared_ptr<const Settings> design_slice(const Plan& plan, std::size_t node,
                                             const Slice& slice);

}  // namespace earflow
