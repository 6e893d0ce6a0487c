// Summaries and whole signals in the engine.
#include <earflow/earflow.hpp>
#include <numeric>
#include <random>

#include "runner/gatherer.hpp"
#include "runner/runner.hpp"
#include "support/test.hpp"

namespace {

std::string with_whole_nodes(const std::string& graph) {
  return "plugins: [" + build_path("tests/whole_nodes.so") + "]\n" + graph;
}

double total(const Series& x) { return std::accumulate(x.begin(), x.end(), 0.0); }

Series reversed(Series x) {
  std::ranges::reverse(x);
  return x;
}

std::string failure_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

/// Three passes: the mean, the spread around it, and the result.
const std::string standardise = R"(
nodes:
  in:      {type: source}
  late:    {type: late, frames: 77}
  mean:    {type: summary}
  centred: {type: formula, expr: x - y}
  spread:  {type: summary, statistic: rms}
  scaled:  {type: formula, expr: x / y}
  out:     {type: sink}
  offset:  {type: sink}
  copy:    {type: sink}
connections:
  - in -> late -> centred -> scaled -> out
  - late -> mean -> centred.y
  - centred -> spread -> scaled.y
  - mean -> offset
  - in -> copy
)";

}  // namespace

TEST_CASE("a summary counts just the input, behind any latency and change of rate") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const Audio input = noise(1000 + random() % 40000, 1 + random() % 3, 16000, trial);
    std::vector<std::string> nodes{fmt::format("type: late, frames: {}", random() % 500),
                                   "type: formula, expr: x + 1"};
    if (trial % 2 == 0) nodes.emplace_back("type: resample, rate: 11025");
    if (trial % 3 == 0)
      nodes.emplace_back("type: gammatone_bank, bands: 5, high: 3000, align: peaks");
    const How how{.block = static_cast<std::uint32_t>(1 + random() % 700), .tail = trial % 5 == 0};
    const Audio signal = run(chain(nodes), input, how);
    nodes.emplace_back("type: summary, statistic: sum");
    Audio sums = run(chain(nodes), input, how);
    INFO(trial);
    REQUIRE((sums.rate == 0 && sums.frames() == 1 && sums.bands == signal.bands));
    const std::size_t last = input.channels - 1;
    CHECK(sums.at(0, last, 0) == static_cast<float>(total(signal.band(0, last))));
    CHECK(run(chain(nodes), input, {3, how.block, how.tail}).samples == sums.samples);
  }
}

TEST_CASE("a summary serves every frame, over as many passes as it takes") {
  Audio input = noise(50000, 2);
  for (std::size_t frame = 0; frame < input.frames(); ++frame)
    input.at(frame, 1) = static_cast<float>(3 + input.at(frame, 1) / 8);
  CHECK(plan(standardise).passes() == 3);
  const std::vector<Audio> outputs = run_all(standardise, {input});
  for (std::size_t channel = 0; channel < 2; ++channel) {
    REQUIRE(outputs[0].frames() == 50000);
    CHECK(total(outputs[0].channel(channel)) / 50000 == Near{0, 1e-5});
    CHECK(rms(outputs[0].channel(channel)) == Near{1, 1e-6});
    CHECK(outputs[1].samples[channel] == Near{total(input.channel(channel)) / 50000, 1e-6});
  }
  CHECK(outputs[2].samples == input.samples);
  for (const unsigned threads : {2U, 5U})
    CHECK(run_all(standardise, {input}, {threads})[0].samples == outputs[0].samples);
}

TEST_CASE("a source is opened again if it can be, and else is read just once") {
  const std::vector<float> samples = [] {
    const Series x = noise(70001).samples;
    return std::vector<float>(x.begin(), x.end());
  }();
  Runner runner(plan(standardise), {});
  std::size_t openings = 0;
  const auto output = [&](bool can_reopen) {
    Gatherer gatherer(runner.plan());
    Job job{{memory_reader(samples, 1)}, gatherer.writers()};
    if (can_reopen) {
      job.reopen.emplace_back([&] {
        ++openings;
        return memory_reader(samples, 1);
      });
    }
    runner.run(job);
    const std::vector<RunOutput> outputs = gatherer.take();
    return Series(outputs[0].samples().begin(), outputs[0].samples().end());
  };
  const Series spooled = output(false);
  CHECK(spooled.size() == samples.size());
  CHECK(output(true) == spooled);
  CHECK(openings == 2);
}

TEST_CASE("plain nodes work on a summary, and those that need time say so") {
  const std::string graph = R"(
nodes:
  in:     {type: source}
  low:    {type: summary, statistic: min}
  high:   {type: summary, statistic: max}
  both:   {type: merge}
  second: {type: select, channels: [1, 3]}
  louder: {type: gain, db: 20}
  span:   {type: formula, expr: x - y + t}
  all:    {type: sum}
  picked: {type: sink}
  added:  {type: sink}
connections:
  - in -> low -> both -> second -> louder -> picked
  - in -> high -> both
  - high -> span -> all -> added
  - low -> span.y
  - low -> all
)";
  const std::vector<Audio> outputs = run_all(graph, {{48000, 2, 1, {1, -2, 3, 4}}});
  CHECK(error_db(outputs[0].samples, {-20, 40}) < -120);
  CHECK(outputs[1].samples == Series{3, 4});
  CHECK(plan(graph, {{48000, 2}}).passes() == 1);

  for (const char* node :
       {"type: filter, hz: 100", "type: follower", "type: delay, ms: 1", "type: frame_energy",
        "type: resample, rate: 100", "type: summary", "type: zwicker", "type: late, frames: 1"})
    CHECK_MESSAGE(
        errors(chain({"type: summary", node})) == Has{"works over time, but gets a summary"}, node);
  CHECK(failure_of([] {
          run(chain({"type: summary", "type: formula, expr: log(x)"}), {.samples = {0}});
        }) == Has{"came from 'n1', in its summary"});
}

TEST_CASE("a summary can be an input, and a generator must have a length to get one") {
  const std::string graph = R"(
nodes: {in: {type: source}, gains: {type: source}, both: {type: formula, expr: x * y}, out: {type: sink}}
connections: [in -> both -> out, gains -> both.y])";
  CHECK(run_all(graph, {{8000, 1, 1, {1, 2}}, {0, 2, 1, {3, 5}}})[0].samples ==
        Series{3, 5, 6, 10});
  CHECK(plan(graph, {{8000}, {0, 2}}).passes() == 1);
  const Audio product = run_all(graph, {{0, 1, 1, {2}}, {0, 1, 1, {3}}})[0];
  CHECK((product.rate == 0 && product.samples == Series{6}));

  const std::string generated = R"(
nodes: {tone: {type: generator}, rms: {type: summary, statistic: rms}, out: {type: sink}}
connections: [tone -> rms -> out])";
  CHECK(run_all(generated, {})[0].samples[0] == Near{std::sqrt(0.5), 1e-6});
  CHECK(failure_of([&] { run_all(generated, {}, {.set = {"tone.seconds=input"}}); }) ==
        Has{"that has no length"});
}

TEST_CASE("a whole-signal node gets all of its input, and what it gives streams on") {
  const Audio input = noise(40000, 2, 16000);
  const std::vector<std::string> before{"type: late, frames: 300", "type: resample, rate: 12000"};
  const Audio slower = run(chain(before), input);
  const std::string graph =
      with_whole_nodes(chain({before[0], before[1], "type: backwards", "type: late, frames: 9"}));
  for (const How& how : {How{}, How{3, 1000}}) {
    const Audio output = run(graph, input, how);
    CHECK(output.rate == 12000);
    CHECK(error_db(output.channel(1), reversed(slower.channel(1))) < -100);
  }
  CHECK(run(with_whole_nodes(chain({"type: backwards", "type: backwards"})), input).samples ==
        input.samples);
  CHECK(run(with_whole_nodes(chain({"type: backwards"})), {}).frames() == 0);
  CHECK(run(with_whole_nodes(chain({"type: total", "type: backwards"})), {.samples = {1, 2}})
            .samples == Series{3});

  const std::string joined = with_whole_nodes(R"(
nodes: {in: {type: source}, back: {type: backwards}, both: {type: sum}, out: {type: sink}}
connections: [in -> back -> both -> out, in -> both])");
  CHECK(run(joined, {.samples = {1, 2, 4}}).samples == Series{5, 4, 5});
}

TEST_CASE("a whole-signal node takes inputs of any rates and lengths, and can fail or be stopped") {
  const std::string graph = with_whole_nodes(R"(
nodes: {a: {type: source}, b: {type: source}, mean: {type: summary}, sizes: {type: sizes}, out: {type: sink}}
connections: [a -> sizes -> out, b -> sizes, a -> mean -> sizes])");
  const std::vector<Audio> inputs{noise(30001, 1, 44100), noise(77, 2, 100)};
  CHECK(run_all(graph, inputs)[0].samples == Series{30001, 77, 1});
  CHECK(plan(graph, {{44100}, {100}}).passes() == 1);
  CHECK(failure_of([&] { run_all(graph, inputs, {.set = {"sizes.then=refuse"}}); }) ==
        Has{"node 'sizes': it will not"});
  CHECK(failure_of([&] { run_all(graph, inputs, {.set = {"sizes.then=forget"}}); }) ==
        Has{"left an output unmade"});

  const std::vector<float> samples(100);
  const std::vector<RunInput> given(2, {{8000}, samples});
  int polls = 0;
  const auto poll = [&] {
    if (++polls == 50) throw std::runtime_error("enough");
  };
  Processor waiting = Processor::from_string(graph, {.set = {"sizes.then=wait"}});
  CHECK(failure_of([&] { waiting.run(given, {.poll = poll}); }) == "enough");
}

TEST_CASE("whole signals stay within the memory limit, which a failure gives back") {
  Processor processor = Processor::from_string(with_whole_nodes(chain({"type: backwards"})),
                                               {.memory_limit = 4 << 20});
  const std::vector<float> samples(2 << 20, 1);
  const auto run_on = [&](std::size_t frames) {
    return failure_of([&] {
      processor.run(std::vector<RunInput>{{{48000}, std::span(samples).first(frames)}});
    });
  };
  CHECK(run_on(samples.size()) == Has{"'n0' needs all of its input at once"});
  for (int again = 0; again < 5; ++again) CHECK(run_on(300000) == "");
}

TEST_CASE("a stream gives a summary's value so far, and refuses what needs the end first") {
  Processor peak = Processor::from_string(chain({"type: summary, statistic: peak", "type: gain"}));
  peak.prepare({48000});
  std::vector<float> output(peak.output_size(1000));
  CHECK(peak.process(std::vector<float>(1000, 0.25), output)[0] == 0.25);
  CHECK(peak.process(std::vector<float>(3, -0.5), output)[0] == 0.5);
  peak.set("n1.db", 20);
  CHECK(peak.process(std::vector<float>(3, 0), output)[0] == Near{5, 1e-5});
  const std::vector<RunOutput> last = peak.flush();
  CHECK((last[0].frames == 1 && last[0].samples()[0] == output[0]));
  peak.reset();
  CHECK(peak.process(std::vector<float>(3, 0), output)[0] == 0);

  CHECK(failure_of([] { Processor::from_file("calibrate").prepare({48000}); }) ==
        Has{"needs the summary from 'factor' for its first frame"});
  CHECK(failure_of([] {
          Processor::from_string(with_whole_nodes(chain({"type: backwards"}))).prepare({48000});
        }) == Has{"takes all of its input at once, so the graph cannot run live or as a stream"});
  CHECK(failure_of([&] { peak.prepare(Format{}); }) == Has{"the impossible rate 0"});
}

TEST_CASE("a node behind a summary does not remember the values that a stream gave before") {
  const std::string graph = chain({"type: summary, statistic: peak", "type: compressor"});
  const double whole = run(graph, {.samples = Series(100, 0.5)}).samples[0];
  Processor stream = Processor::from_string(graph);
  stream.prepare({48000});
  std::vector<float> output(stream.output_size(1));
  for (int frame = 0; frame < 100; ++frame)
    CHECK(stream.process(std::vector<float>{0.5}, output)[0] == whole);
}

TEST_CASE("a node with a lead cuts a longer input, and refuses a shorter one") {
  const std::string graph = R"(
nodes:
  a:     {type: source}
  b:     {type: source}
  late:  {type: late, frames: 5}
  cut:   {type: formula, expr: y, length: x}
  delay: {type: delay, ms: 2}
  out:   {type: sink}
connections: [a -> cut -> delay -> out, b -> late -> cut.y])";
  const Audio three{1000, 1, 1, {1, 2, 3}};
  CHECK(run_all(graph, {three, {1000, 1, 1, Series(100000, 7)}}, {.tail = true})[0].samples ==
        Series{0, 0, 7, 7, 7});
  CHECK(run_all(graph, {three, three})[0].samples == Series{0, 0, 1});
  CHECK(failure_of([&] {
          run_all(graph, {three, {1000, 1, 1, {1, 2}}});
        }) == Has{"'late' (2 frames, 0.002 s) is shorter than 'a'"});
}
