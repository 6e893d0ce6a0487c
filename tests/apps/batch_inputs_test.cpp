// Which files a batch takes, and that it harms none of them.
#include "support/with_input.hpp"
#include "system/processors.hpp"

TEST_CASE("no output is an input under another name") {
  const WithInput here;
  here.make(
      "mkdir a b c; cp in.wav a/take.wav; ln -s a link; ln a/take.wav b/take.wav; "
      "cp in.wav c/take.wav; cp in.wav c/take_2.wav; cp in.wav c/take_out.wav");
  for (const std::string arguments :
       {"copy.yaml a -o 'link/{path}.wav'", "copy.yaml a -o 'b/{path}.wav'",
        "copy.yaml c -o 'c/{stem}_2.wav'",
        "ratio_mask a --with noise=c/take_out.wav -o 'c/{path}_{sink}.wav'"}) {
    const Outcome outcome = here("earflow batch --force " + arguments);
    CHECK_MESSAGE(outcome.err == Has{"is also an input"}, arguments);
    CHECK(outcome.status == 2);
  }
  for (const char* file : {"a/take.wav", "c/take.wav", "c/take_2.wav"})
    CHECK(read_file(here / file) == read_file(here / "in.wav"));
}

TEST_CASE("links are followed once, paths are literal, and what is passed over is counted") {
  const WithInput here;
  here.make(R"(mkdir '[2020]' far; cp in.wav '[2020]/a.wav'; ff -i in.wav far/b.m4a; cd '[2020]'
ln -s ../far linked; ln -s . loop; touch x.txt y.txt z.raw)");
  const Outcome outcome =
      here("earflow batch copy.yaml '[2020]' -o 'o/{path}.npy' && find o -type f | sort");
  CHECK(outcome.out == "o/a.npy\no/linked/b.npy\n");
  CHECK(outcome.err == Has{"passed over 3 files (2 .txt, 1 .raw)"});
  write_file(here / "list", "  in.wav \t\n");
  CHECK(here("earflow batch copy.yaml @list -o 'p/{path}.npy' && ls p").out == "in.npy\n");
}

TEST_CASE("each link to a file is an input, also where nothing is written") {
  const WithInput here;
  here.make("mkdir a; ln -s ../in.wav a/one.wav; ln -s ../in.wav a/two.wav");
  for (const std::string output : {"null", "'o/{path}.npy'"})
    CHECK(here("earflow batch copy.yaml a a -o " + output).err == Has{"2 files done"});
}

TEST_CASE("files that get different bands are warned of once") {
  const WithInput here;
  here.make("mkdir a; for rate in 8000 16000 22050; do sox in.wav -r $rate a/$rate.wav; done");
  const std::string command = "earflow batch cochleagram a -o null ";
  CHECK(here(command + "2>&1 | grep -c 'gets other bands'").out == "1\n");
  CHECK(here(command + "--set bank.high=3000 2>&1 | grep -c warning").out == "0\n");
  for (const auto& [graph, count] : {std::pair{"gfcc", "1\n"}, {"resynthesis", "0\n"}}) {
    CHECK(here(fmt::format("earflow batch {} a -o null 2>&1 | "
                           "grep -c 'gets other bands'",
                           graph))
              .out == count);
  }
}

TEST_CASE("--with pairs files, and without it one file feeds both sources, with a warning") {
  const WithInput here;
  write_audio(here / "clean/a/x.wav", noise(4000, 1, 16000, 1));
  write_audio(here / "noises/a/x.wav", noise(4000, 1, 16000, 2));
  const std::string command = "earflow batch ratio_mask clean -o 'out/{path}.{sink}.npz' ";
  CHECK(here(command).err == Has{"each file feeds 'speech' and 'noise'"});
  here.make(command +
            "--force --with 'noise=noises/{path}.wav'; "
            "earflow run ratio_mask -i speech=clean/a/x.wav -i noise=noises/a/x.wav -o mask=m.npz "
            "-o out=null");
  CHECK(read_file(here / "out/a/x.mask.npz") == read_file(here / "m.npz"));
}

TEST_CASE("a container's quota of processors is found in either version of control groups") {
  const Folder root;
  CHECK(!processor_quota(root.path()));
  write_file(root / "proc/self/cgroup", "0::/job/step\n");
  write_file(root / "sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  write_file(root / "sys/fs/cgroup/job/cpu.max", "250000 100000\n");
  CHECK(processor_quota(root.path()) == 3U);
  write_file(root / "proc/self/cgroup", "4:cpu,cpuacct:/docker/1\n");
  write_file(root / "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
  write_file(root / "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  CHECK(processor_quota(root.path()) == 1U);
}

TEST_CASE("the Slurm script covers every file with an array that starts at 0 or at 1") {
  const WithInput here;
  here.make("mkdir a; for name in 1 2 3 4 5; do cp in.wav a/$name.wav; done");
  for (const int first : {0, 1}) {
    CHECK(
        here(
            fmt::format(
                R"(export SLURM_ARRAY_TASK_MIN={0} SLURM_ARRAY_TASK_MAX={1} SLURM_ARRAY_TASK_COUNT=3
for id in $(seq {0} {1}); do SLURM_ARRAY_TASK_ID=$id bash {2} copy.yaml a -o 'o{0}/{{path}}.npy'; done; ls o{0} | wc -l)",
                first, first + 2, source_path("examples/slurm/earflow-array.sh")))
            .out == "5\n");
  }
}

TEST_CASE("several batches can write the same outputs at once") {
  const WithInput here;
  for (int i = 0; i < 200; ++i) write_audio(here / fmt::format("corpus/{}.wav", i), noise(10));
  const Outcome outcome = here(R"(for job in 1 2 3 4 5 6; do
  earflow batch copy.yaml corpus -qo 'out/{stem}.wav' --force &
done; wait; ls -A out | wc -l)");
  CHECK(outcome.err == "");
  CHECK(outcome.out == "200\n");
}
