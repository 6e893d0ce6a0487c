// Writes an earflow node as a C++ class. Header-only: a plugin links nothing of earflow's.
//
// The class has
//   static earflow::Description describe();
//   explicit Node(earflow::Setup&);           designs and allocates; may throw
//   void process(const earflow::Block&);      on the audio thread
//
// The constructed object is kept untouched. What runs is a copy of it, one for each channel if the
// node is `per_channel`, and a reset takes fresh copies. Share large designs by shared_ptr<const>.
//
// Optional members, which must be public:
//   Settings design(const earflow::Context&) const;   for live parameters, off the audio thread
//   void apply(const Settings&, std::uint32_t ramp_frames);   and then on it
//   void start(std::uint32_t channel);        called on each fresh copy
//   void take_run_seed(std::uint64_t seed);   and then this; see abi/ext/seed.h
//   std::uint64_t length(std::uint64_t input_frames) const;   see earflow_node_type.length
//   std::uint64_t length(std::uint32_t output, std::uint64_t input_frames) const;   or by port
//   void end_of_input(const earflow::Ending&);   on each copy, after its last block
//   void write_summaries(const earflow::Block&);   see abi/ext/summary.h
//   void process_whole(const earflow::WholeSignals&);   in place of process; see abi/ext/whole.h
//
// Derive it from earflow::PlainValue or earflow::SharesDesign if it is what they describe.
#pragma once

#include "helper/adapter.hpp"
#include "helper/block.hpp"
#include "helper/context.hpp"
#include "helper/description.hpp"
#include "helper/ramp.hpp"
#include "node.h"

/// Defines the library's entry, once: EARFLOW_PLUGIN(earflow::node_type<A>(), ...)
#define EARFLOW_PLUGIN(...)                                                                        \
  EARFLOW_EXPORT const earflow_plugin* earflow_plugin_entry() {                                    \
    static const std::vector<const earflow_node_type*> types{__VA_ARGS__, nullptr};                \
    static const earflow_plugin plugin{sizeof(earflow_plugin), EARFLOW_ABI_VERSION, types.data()}; \
    return &plugin;                                                                                \
  }
