#include "engine/slices.hpp"

#include <algorithm>

namespace earflow {
namespace {

/// Up to `most` ranges of nearly equal work. 96 bands become 0 to 47 and 48 to 95. 30 bands become
/// 0 to 15 and 14 to 29, since a last range that is narrower than a vector reaches back.
std::vector<BandRange> cut_bands(std::uint32_t bands, std::uint32_t most) {
  const std::uint32_t vectors = (bands + least_slice_bands - 1) / least_slice_bands;
  const std::uint32_t count = std::min(most, (bands + least_slice_bands / 2) / least_slice_bands);
  std::vector<BandRange> ranges;
  for (std::uint32_t i = 0; count > 1 && i < count; ++i) {
    const std::uint32_t first =
        std::min(vectors * i / count * least_slice_bands, bands - least_slice_bands);
    const std::uint32_t end = std::min(vectors * (i + 1) / count * least_slice_bands, bands);
    ranges.push_back({first, end - first});
  }
  return ranges;
}

/// The ranges that a node can be sliced into, given the slices of the nodes before it.
std::vector<BandRange> ranges_for(const Plan& plan, std::size_t node, const Slices& slices,
                                  unsigned threads) {
  const PlannedNode& planned = plan.node(node);
  const Instance& instance = *planned.instance;
  if (instance.slicing() == Slicing::none || planned.manner != Manner::streams ||
      planned.needs_length() || instance.placement().type->end.finish != nullptr)
    return {};

  std::vector<BandRange> ranges;
  for (const Connection& from : plan.graph().nodes[node].inputs) {
    if (plan.signal(from).format.bands == 1) continue;
    std::vector<BandRange> arriving;
    for (const Slice& slice : slices[from.node]) arriving.push_back(slice.bands);
    if (instance.slicing() == Slicing::offered || arriving.empty() ||
        (!ranges.empty() && arriving != ranges))
      return {};
    ranges = std::move(arriving);
  }
  if (instance.slicing() == Slicing::apart || planned.outputs.empty()) return ranges;
  return cut_bands(planned.outputs[0].format.bands, threads / instance.separate_channels());
}

/// Whether a slice can be scheduled and timed as its node is.
bool stands_in_for(const Instance& whole, const Instance& slice, BandRange bands) {
  const auto fits = [&](const Output& all, const Output& some) {
    return some.format.bands == bands.count && some.format.channels == all.format.channels &&
           some.format.rate == all.format.rate && some.timing.latency == all.timing.latency &&
           some.timing.lag == all.timing.lag;
  };
  return std::ranges::equal(whole.outputs(), slice.outputs(), fits) &&
         slice.takes_inputs_apart() == whole.takes_inputs_apart();
}

std::vector<Slice> slice_node(const Plan& plan, std::size_t node,
                              const std::vector<BandRange>& ranges) {
  const Instance& whole = *plan.node(node).instance;
  std::vector<Slice> slices;
  for (const BandRange bands : ranges) {
    Diagnostics told_by_whole;
    const std::vector<Argument> arguments =
        whole.slice_arguments(plan.graph().nodes[node].arguments, bands);
    Placement placement = whole.slice_placement(bands);
    placement.facilities = plan.facilities();
    std::shared_ptr<const Instance> instance =
        Instance::prepare(std::move(placement), arguments, told_by_whole);
    if (!instance || !stands_in_for(whole, *instance, bands)) return {};
    std::shared_ptr<const Settings> settings = instance->design(arguments, told_by_whole);
    if (!settings) return {};
    slices.push_back({bands, std::move(instance), std::move(settings)});
  }
  return slices;
}

}  // namespace

Slices slice_nodes(const Plan& plan, unsigned threads) {
  Slices slices(plan.graph().nodes.size());
  for (const std::size_t node : plan.graph().order)
    slices[node] = slice_node(plan, node, ranges_for(plan, node, slices, threads));
  return slices;
}

std::shared_ptr<const Settings> design_slice(const Plan& plan, std::size_t node,
                                             const Slice& slice) {
  Diagnostics diagnostics;
  std::shared_ptr<const Settings> settings = slice.instance->design(
      plan.node(node).instance->slice_arguments(plan.graph().nodes[node].arguments, slice.bands),
      diagnostics);
  diagnostics.throw_if_errors();
  return settings;
}

}  // namespace earflow
