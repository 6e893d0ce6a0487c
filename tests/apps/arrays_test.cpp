// NumPy's files, in and out.
#include "support/with_input.hpp"

namespace {

struct WithNumpy : WithInput {
  std::string python(const std::string& lines) const {
    write_file(*this / "script.py",
               "import numpy as np\nx = np.arange(6000.0).reshape(1000, 2, 3)\n" + lines);
    const Outcome outcome = (*this)("/usr/bin/python3 script.py");
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    return outcome.out;
  }

  Audio read(const std::string& arguments) const {
    make("earflow run copy.yaml -o out.npy -i " + arguments);
    return read_npy(*this / "out.npy");
  }
};

}  // namespace

TEST_CASE("any signal comes back from a .npz file bit for bit, and NumPy reads it") {
  const WithNumpy here;
  write_file(here / "same.yaml", chain({}));
  here.make("sox in.wav none.wav trim 0 0");
  for (const std::string first : {"copy.yaml -i in.wav", "gfcc -i in.wav", "gammatone -i none.wav",
                                  "cochleagram -i in.wav --set energy.hop_ms=7.3"}) {
    here.make(
        "earflow run " + first + " -o a.npz; earflow run " + first +
        " -o a.npy; "
        "earflow run same.yaml -i a.npz -o b.npz; cat a.npz | earflow run same.yaml -i - -o c.npy");
    CHECK(read_file(here / "a.npz") == read_file(here / "b.npz"));
    CHECK(read_file(here / "a.npy") == read_file(here / "c.npy"));
    CHECK(here.python("print(np.array_equal(np.load('a.npz')['data'], np.load('a.npy')))") ==
          "True\n");
  }
  CHECK(here.python("a = np.load('a.npz'); print(a['data'].dtype, round(float(a['rate']), 6), "
                    "a['frequencies'].shape, a['frequencies'][-1].round(), a['decibels'])") ==
        "float32 136.986301 (64,) 7200.0 True\n");
}

TEST_CASE("what NumPy saves is read, in any order of memory and bytes") {
  const WithNumpy here;
  here.python(R"(
for name, y in dict(a=x, b=x.astype('f4'), c=np.asfortranarray(x), d=x.astype('>f4')).items():
    np.save(name, y)
    np.savez(name, data=y, rate=100)
    np.savez_compressed(name + 'z', data=y, rate=100.0, frequencies=[1, 2, 3], decibels=False)
np.save('one', x.ravel()); np.save('two', x.reshape(-1, 2)); np.save('mask', x > 0))");
  Series counted(6000);
  for (std::size_t i = 0; i < counted.size(); ++i) counted[i] = i;
  for (const std::string name : {"a", "b", "c", "d"}) {
    for (const std::string rest : {".npy --set in.rate=100", ".npz", "z.npz"}) {
      const Audio out = here.read(name + rest);
      CHECK((out.channels == 2 && out.bands == 3 && out.samples == counted));
    }
  }
  CHECK(here.read("one.npy --set in.rate=8000").frames() == 6000);
  CHECK(here.read("two.npy --set in.rate=8000").channels == 2);
  CHECK(slice(here.read("mask.npy --set in.rate=1").samples, 0, 2) == Series{0, 1});
  CHECK(here("earflow check copy.yaml -i az.npz").out ==
        Has{"100 Hz, 2 channels, 3 bands from 1 to 3 Hz"});
  CHECK(here("earflow check copy.yaml -i a.npz --set in.rate=50").err == Has{"rate has no effect"});
}

TEST_CASE("a truncated, mis-shaped or enormous array is refused with the cause") {
  const WithNumpy here;
  here.python(R"(
def save(name, data=x, rate=100, **more): np.savez(name, data=data, rate=rate, **more)
def change(name, how):
    save(name); content = open(name + '.npz', 'rb').read(); open(name + '.npz', 'wb').write(how(content))
change('cut', lambda b: b[:9000]); change('flipped', lambda b: b[:9000] + b'?' + b[9001:])
save('objects', np.array([None])); save('integers', x.astype('i2')); save('complex', x * 1j)
save('four', x[None]); save('transposed', x.reshape(2, -1)); save('flat', x[:, 0], frequencies=[1, 2, 3])
save('centres', frequencies=[1, 2]); save('falling', frequencies=[3, 2, 1]); save('backwards', rate=-1)
save('nan', np.where(x == 604, np.nan, x)); np.savez('unnamed', x); np.savez('timeless', data=x); np.save('plain', x)
np.lib.format.write_array_header_1_0(open('enormous.npy', 'wb'), dict(descr='<f4', fortran_order=False, shape=(2**62, 4, 4))))");
  for (const auto& [file, cause] : {std::pair{"cut.npz", "it is truncated or damaged"},
                                    {"flipped.npz", "its checksum is wrong"},
                                    {"objects.npz", "it holds Python objects"},
                                    {"integers.npz", "it holds integers"},
                                    {"complex.npz", "it holds complex numbers"},
                                    {"four.npz", "must have one to three axes"},
                                    {"transposed.npz", "its shape (2, 3000) looks transposed"},
                                    {"flat.npz", "use data[:, None, :]"},
                                    {"centres.npz", "has 2 frequencies for 3 bands"},
                                    {"falling.npz", "do not ascend"},
                                    {"backwards.npz", "impossible rate -1"},
                                    {"nan.npz", "frame 100 (1.000 s) of channel 1, band 1, is NaN"},
                                    {"unnamed.npz", "no array 'data', but 'arr_0'"},
                                    {"timeless.npz", "no array 'rate'"},
                                    {"plain.npy", "--set in.rate="},
                                    {"enormous.npy", "it is truncated: the shape"}}) {
    const Outcome outcome = here(std::string("earflow run copy.yaml -o out.npz -i ") + file);
    CHECK(outcome.err == Has{cause});
    CHECK(outcome.status == 1);
  }
  CHECK(here("test -e out.npz").status == 1);
}

TEST_CASE("past 4 GiB a .npz file is whole" * doctest::skip(slowed_down())) {
  const WithNumpy here;
  here.make(
      "sox -r 48000 -n long.wav synth 350 sine 440; earflow run gammatone -i long.wav -o long.npz");
  CHECK(here.python("import zipfile; z = zipfile.ZipFile('long.npz'); "
                    "print(z.getinfo('data.npy').file_size, z.testzip())") ==
        fmt::format("{} None\n", 128 + 350L * 48000 * 64 * 4));
  CHECK(here("earflow run copy.yaml -i long.npz -o null").err.starts_with("null: 5:50 (48000 Hz"));
}
