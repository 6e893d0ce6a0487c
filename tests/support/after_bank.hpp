// Nodes after the bank, set as the plain loops and the outside programs' results have them.
#pragma once

#include <string>

namespace earflow::test {

inline const std::string compressor =
    "type: compressor, threshold_db: -30, ratio: 4, knee_db: 10, attack_ms: 15, release_ms: 100, "
    "makeup_db: 6";
inline const std::string rectifier = "type: formula, expr: 'max(x, 0)'";
inline const std::string smoother = "type: filter, hz: 1000, order: 1";
inline const std::string cue_graph = R"(
nodes: {in: {type: source}, cues: {type: binaural_cues}, a: {type: sink}, b: {type: sink}, c: {type: sink}}
connections: [in -> cues, cues.itd -> a, cues.ild -> b, cues.coherence -> c])";

}  // namespace earflow::test
