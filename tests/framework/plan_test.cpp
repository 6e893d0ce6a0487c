// What a plan keeps of its designs when the graph changes.
#include "graph/loader.hpp"
#include "support/test.hpp"

namespace {

Plan rebuilt(const Plan& earlier, const std::vector<std::string>& values, Diagnostics& said) {
  return {with_values(earlier.graph(), read_assignments("--set", values), said),
          std::array{earlier.source_format(0)},
          {.facilities = earlier.facilities(), .earlier = &earlier},
          said};
}

}  // namespace

TEST_CASE("a warning about a live value comes and goes with that value") {
  Plan planned = plan(chain({"type: gammatone_bank", "type: gain", "type: delay, ms: 1"}));
  for (const bool is_in_khz : {true, false}) {
    Diagnostics ignored;
    planned.glide_to(changed(planned, {is_in_khz ? "n1.db={1: 0, 4: 6}" : "n1.db=6"}), ignored);
    Diagnostics said;
    const Plan later = rebuilt(planned, {"n2.ms=2"}, said);
    for (const auto& found : {planned.warnings(), later.warnings(), said.take()}) {
      REQUIRE(found.size() == (is_in_khz ? 1 : 0));
      if (is_in_khz) CHECK(found[0].message == Has{"wholly below the bands"});
    }
  }
}

TEST_CASE("two plans that follow one slider design its settings once") {
  Plan drawn = plan(chain({"type: gammatone_eq"}));
  Plan played = drawn;
  Diagnostics ignored;
  const Graph moved = changed(drawn, {"n0.db=6"});
  drawn.glide_to(moved, ignored);
  played.glide_to(moved, ignored, &drawn);
  CHECK(played.node(1).settings == drawn.node(1).settings);

  played.glide_to(changed(played, {"n0.db=3"}), ignored, &drawn);
  CHECK(played.node(1).settings != drawn.node(1).settings);
}
