// A user who has nothing but an installed earflow.
#include "base/text.hpp"
#include "support/test.hpp"

// A sanitized library needs its compiler's own runtime, so the other compiler cannot use it.
TEST_CASE("a moved installation scaffolds, builds and runs a node, with the other compiler" *
          doctest::skip(slowed_down())) {
  const Folder here;
  write_audio(here / "work/in.wav", {.samples = Series(48000, 1)});
#ifdef __clang__
  const std::string compilers = "CC=gcc CXX=g++";
#else
  const std::string compilers = "CC=clang CXX=clang++";
#endif
  write_file(here / "user.sh", "set -ex; export " + compilers + R"(
export PREFIX="$PWD/moved" CMAKE_GENERATOR=Ninja
export PATH=$PREFIX/bin:/usr/bin:/bin
cd work
earflow new-node wobble
cmake -S wobble -B wobble/build
cmake --build wobble/build
ctest --test-dir wobble/build --output-on-failure
readelf -d wobble/build/wobble.so > needed.txt
earflow run wobble/graph.yaml -i in.wav -o wobble.wav
earflow run equalizer -i in.wav -o flat.wav

EXAMPLES=$PREFIX/share/doc/earflow/examples
export PKG_CONFIG_PATH=$PREFIX/lib/pkgconfig
$CC -std=c99 -pedantic-errors -shared -fPIC $(pkg-config --cflags earflow) $EXAMPLES/dc_blocker/dc_blocker.c -o dc.so
earflow check-plugin dc.so
$CXX -std=c++20 $EXAMPLES/embedding/embedding.cpp $(pkg-config --cflags --libs earflow) -o embedding
LD_LIBRARY_PATH=$PREFIX/lib ./embedding > embedding.txt

set +e
source $PREFIX/share/bash-completion/completions/earflow
COMP_WORDS=(earflow run equalizer_) COMP_CWORD=2; _earflow; echo "${COMPREPLY[@]}" > completed.txt
)");
  REQUIRE(shell(here, "cmake --install " + build_path("") + " --prefix first && mv first moved")
              .status == 0);
  CHECK(
      shell(
          here,
          fmt::format(
              "grep -rlF -e {} -e {} -e $PWD/first moved/lib/cmake moved/lib/pkgconfig moved/share",
              build_path(""), source_path("")))
          .out.empty());
  // The files of an earlier binary layout, such as libearflow.so.0.1.0, must not be replaced.
  CHECK(shell(here, "readlink moved/lib/libearflow.so.1").out.starts_with("libearflow.so.1."));
  CHECK(read_file(here / "moved/share/earflow/graph.schema.json") == Has{"gammatone_bank"});
  if (shell(here, "command -v dpkg-query").status == 0) {
    const std::string notices = shell(here, "cat moved/share/doc/earflow/notices/*").out;
    for (const char* words : {"Boost Software License", "Mozilla Public License", "Borgerding",
                              "Bitstream Vera", "CLI11"})
      CHECK(notices.find(words) != std::string::npos);
  }

  // Where namespaces are allowed, the source and build trees are hidden as well as off the PATH.
  const std::string hide = fmt::format("mount -t tmpfs none {} && mount -t tmpfs none {}",
                                       build_path(""), source_path(""));
  const Outcome outcome = shell(here, fmt::format("if unshare -rm sh -c '{0}'; then unshare -rm sh "
                                                  "-c '{0} && bash user.sh'; else bash user.sh; fi",
                                                  hide));
  REQUIRE_MESSAGE(outcome.status == 0, outcome.out, outcome.err);
  CHECK(read_audio(here / "work/wobble.wav").samples[4800] == Near{0.2, 1e-6});
  CHECK(read_audio(here / "work/flat.wav").samples == Series(48000, 1));
  CHECK(read_file(here / "work/needed.txt").find("earflow") == std::string::npos);
  CHECK(read_file(here / "work/embedding.txt") == Has{"peak 0.25"});
  CHECK(read_file(here / "work/completed.txt") == "equalizer_classic\n");
}

TEST_CASE("each kind of new node builds, passes its tests and runs as new-node says" *
          doctest::skip(slowed_down())) {
  const Folder here;
  write_audio(here / "music.wav", sine(440, 200000, 48000, 0.5));
  write_audio(here / "speech.wav", sine(1000, 192000, 48000, 0.5));
  for (const std::string kind : {"two_inputs", "rate", "summary"}) {
    const Outcome outcome =
        shell(here, fmt::format("earflow new-node my_{0} --kind {0} | grep '^  ' | grep -v ' ui ' "
                                ">steps && CMAKE_GENERATOR=Ninja bash -e steps",
                                kind));
    REQUIRE_MESSAGE(outcome.status == 0, outcome.out, outcome.err);
    if (kind == "summary") CHECK(outcome.out.ends_with("out  3.01 dB\n"));
  }
  CHECK(peak_of(slice(read_audio(here / "out.wav").samples, 1000, 1000)) == Near{0.25, 0.01});
  CHECK(read_csv(here / "peaks.csv").size() == 400);
  CHECK(shell(here, "earflow new-node other --kind sumary").err == Has{"did you mean 'summary'"});
}

TEST_CASE("new-node never overwrites, and refuses a name that would not work") {
  const Folder here;
  write_file(here / "mine/mine.cpp", "precious");
  CHECK(shell(here, "earflow new-node mine").err == Has{"already exists"});
  CHECK(shell(here, "earflow new-node my-node").status == 2);
  CHECK(shell(here, "earflow new-node gain").err == Has{"uses the name 'gain' itself"});
  CHECK(here.files() == std::vector<std::string>{"mine/mine.cpp"});
  CHECK(read_file(here / "mine/mine.cpp") == "precious");
}

TEST_CASE("the docs show the examples as they are") {
  for (const std::string file : {"tremolo/tremolo.cpp", "tremolo/graph.yaml", "ducker/ducker.cpp",
                                 "peak_meter/peak_meter.cpp", "crest_meter/crest_meter.cpp"})
    CHECK(read_file(source_path("docs/writing-nodes.md")) ==
          Has{read_file(source_path("examples/" + file))});
  CHECK(read_file(source_path("docs/embedding.md")) ==
        Has{read_file(source_path("examples/embedding/embedding.cpp"))});
}

TEST_CASE("nothing links a sound card's library, the web's or a codec without need" *
          doctest::skip(slowed_down())) {
  const auto links = [](const std::string& file, std::initializer_list<std::string_view> names) {
    const Outcome outcome = shell({}, "readelf -d " + build_path(file));
    REQUIRE(outcome.out == Has{"libtbb"});
    return contains_any(outcome.out, names);
  };
  const std::string runtime = "lib/earflow/tools/lv2_runtime.so";
  for (const std::string file : {"bin/earflow", "lib/libearflow.so", runtime.c_str()})
    CHECK_MESSAGE(!links(file, {"librtaudio", "libjack", "libpulse", "httplib"}), file);
  CHECK(!links(runtime, {"libsndfile", "libFLAC", "libmpg123", "libogg", "libpng"}));
  CHECK(links("libexec/earflow", {"libjack"}));
}
