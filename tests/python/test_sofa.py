"""SOFA files in every form of storage that HDF5 has."""

import h5py
import numpy as np
import pytest

import earflow
from earflow import GraphError, nodes


def write_sofa(dtype="<f8", libver="earliest", **storage):
    """At azimuth 90 it has pulses of 2, at frames 1 and 31."""
    taps = np.zeros((4, 2, 64))
    taps[:, :, 1] = np.arange(1, 5)[:, None]
    with h5py.File("x.sofa", "w", libver=libver) as file:
        file.attrs["DataType"] = "FIR"
        file.create_dataset("Data.IR", data=taps, dtype=dtype, **storage)
        file.create_dataset("Data.Delay", data=[[0, 30]], dtype=dtype)
        file.create_dataset("Data.SamplingRate", data=[16000], dtype=dtype)
        places = [[azimuth, 0, 1] for azimuth in (0, 90, 180, 270)]
        file.create_dataset("SourcePosition", data=places, dtype=dtype).attrs["Type"] = "spherical"


def pulses():
    out = earflow.chain(nodes.convolver(file="x.sofa", azimuth=90))(np.eye(40)[0], rate=16000)
    return {(frame, ear): out.data[frame, ear, 0] for frame, ear, _ in np.argwhere(out.data)}


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f4", "<i8", ">i4", "<u2"])
@pytest.mark.parametrize(
    "storage",
    [
        {},
        {"compression": "gzip"},
        {"compression": "gzip", "shuffle": True, "fletcher32": True, "chunks": (3, 1, 5)},
        {"compression": "szip"},
        {"libver": "v110", "maxshape": (None, 2, 64)},
    ],
)
def test_any_type_byte_order_and_filter_is_read(dtype, storage):
    write_sofa(dtype, **storage)
    assert pulses() == {(1, 0): 2, (31, 1): 2}


def test_packed_integers_are_unpacked():
    write_sofa("<i2")
    with h5py.File("x.sofa", "a") as file:
        file["Data.IR"].attrs["scale_factor"] = 0.25
    assert pulses() == {(1, 0): 0.5, (31, 1): 0.5}


def test_what_cannot_be_read_is_refused_with_its_cause():
    write_sofa(compression="lzf")
    with pytest.raises(GraphError, match=r"is compressed with the filter 32000 \(lzf\)"):
        pulses()
    write_sofa(fillvalue=9.97e36, maxshape=(4, 2, None))
    with h5py.File("x.sofa", "a") as file:
        file["Data.IR"].resize(70, axis=2)
    with pytest.raises(GraphError, match="has values that were never written"):
        pulses()


@pytest.mark.parametrize(("kind", "axes"), [("FIRE", (0, 1, 2, 3)), ("FIR-E", (0, 1, 3, 2))])
def test_each_of_several_emitters_is_a_direction(kind, axes):
    taps = np.zeros((2, 2, 3, 8))  # Measurements, ears, emitters and taps.
    taps[..., 0] = np.arange(12).reshape(2, 2, 3)
    with h5py.File("x.sofa", "w") as file:
        file.attrs["DataType"] = kind
        file["Data.IR"] = taps.transpose(axes)
        file["Data.Delay"] = [[[0, 0, 5], [0, 0, 7]]]
        file["Data.SamplingRate"] = [16000]
        file["EmitterPosition"] = np.array([[2, 0, 0], [2, 1, 0], [-2, 0, 0]])[..., None]
        # In the second measurement the head is turned to the left, and has the last one there.
        file["ListenerView"] = [[1, 0, 0], [0, 1, 0]]
    assert pulses() == {(5, 0): 8, (7, 1): 11}


def test_of_equal_directions_the_one_with_the_straightest_head_is_taken():
    with h5py.File("x.sofa", "w") as file:
        file.attrs["DataType"] = "FIRE"
        file["Data.IR"] = np.ones((2, 2, 2, 8))
        file["Data.SamplingRate"] = [16000]
        file["EmitterPosition"] = [[2, 0, 0], [0, 2, 0]]
        file["ListenerView"] = [[0, -1, 0], [1, 0, 0]]
    graph = earflow.chain(nodes.convolver(file="x.sofa", azimuth=90))
    report = graph.inspect(16000)["nodes"]["convolver"]["report"]
    assert (report["measurement"], report["emitter"]) == (1, 1)
