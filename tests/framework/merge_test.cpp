// Two edits of one text.
#include "base/merge.hpp"

#include <random>

#include "support/test.hpp"

TEST_CASE("edits of different lines, and of different words of one line, both stay") {
  const std::string base = "a: {db: 0, ms: 0}\nb: [0, 0, 0]\n";
  CHECK(merge_edits(base, "# Mine.\n" + base, base + "c: 1") == "# Mine.\n" + base + "c: 1");
  CHECK(merge_edits(base, "a: {db: -6.5, ms: 0}\nb: [5, 0, 6]\n",
                    "a: {db: 0, ms: 2}\nb: [0, 7, 0]\n") == "a: {db: -6.5, ms: 2}\nb: [5, 7, 6]\n");
  CHECK(merge_edits("", "a\n", "b\n") == "b\na\n");
  CHECK(merge_edits("x é\n", "y é\n", "x è\n") == "y è\n");
}

TEST_CASE("where both have changed a word one prevails, and the same change is made once") {
  CHECK(merge_edits("a: 10, b: 0\n", "a: 12, b: 1\n", "a: 30, b: 0\n") == "a: 30, b: 1\n");
  CHECK(merge_edits("a: 0\nb: 0\n", "a: 5\nb: 0\n", "b: 0\n") == "b: 0\n");
  CHECK(merge_edits("a\nb\nc\n", "a\nnew\nb\nc\n", "a\nnew\nb\nd\n") == "a\nnew\nb\nd\n");
}

TEST_CASE("what both have added is there once, as the prevailing one has it") {
  const std::string base = "n:\n  a: {x: 0}\nc:\n  - a -> b\n";
  CHECK(merge_edits(base, base + "  - a -> c\n", base + "  - a -> c  # Dry.\n") ==
        base + "  - a -> c  # Dry.\n");
  const std::string saved = "n:\n  a: {x: 0, y: 2}\n  g: {db: -9}\nc:\n  - a -> g -> h -> b\n";
  CHECK(merge_edits(base, "n:\n  a: {x: 0, y: 1}\n  g: {db: -6}\nc:\n  - a -> g -> b\n", saved) ==
        saved);
  CHECK(merge_edits(base, "n:\n  g:\n    ms: 1\n  k: 1\n  a: {x: 0, z: 1}\nc:\n  - a -> b\n",
                    saved) ==
        "n:\n  k: 1\n  a: {x: 0, y: 2, z: 1}\n  g: {db: -9}\nc:\n  - a -> g -> h -> b\n");
}

TEST_CASE("a key or a comment stays, though the value before it gives way") {
  CHECK(merge_edits("g: -3\n", "g: -20  # Left ear.\n", "g: -4\n") == "g: -4  # Left ear.\n");
  CHECK(merge_edits("a: {db: -3}\n", "a: {db: -20, ms: 5}\n", "a: {db: -8}\n") ==
        "a: {db: -8, ms: 5}\n");
  CHECK(merge_edits("a: {db: -3}\n", "a: {db: [1, 2]}\n", "a: {db: -8}\n") == "a: {db: -8}\n");
}

TEST_CASE("a changed number stays with its node, whatever lines like it come and go") {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    std::string base, tuned, saved, expected;
    for (int node = 0; node < 8; ++node) {
      const auto line = [&](const char* name, unsigned db, unsigned ms) {
        const char* form =
            round % 2 == 0 ? "{}{}: {{db: {}, ms: {}}}\n" : "{}{}:\n  db: {}\n  ms: {}\n";
        return fmt::format(fmt::runtime(form), name, node, db, ms);
      };
      const auto often_0 = [&] { return unsigned(random() % 3 == 0 ? 1 + random() % 2 : 0); };
      const unsigned db = often_0();
      const unsigned ms = often_0();
      const std::string added = random() % 4 == 0 ? line("new", 0, 0) : "";
      const bool stays = random() % 5 != 0;
      base += line("n", 0, 0);
      tuned += line("n", db, 0);
      saved += added + (stays ? line("n", 0, ms) : "");
      expected += added + (stays ? line("n", db, ms) : "");
    }
    INFO(tuned, "\n", saved);
    REQUIRE(merge_edits(base, tuned, saved) == expected);
  }
}
