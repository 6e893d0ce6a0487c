"""The notebook in examples/, in a real kernel."""

import json

import nbclient
import nbformat
import numpy as np
from jupyter_client import AsyncKernelManager

# The noise's spectrum against that of the speech in third octaves, and the scores.
CHECK = """
import json

bank = earflow.nodes.filter_bank(low=100, high=6000)
thirds = earflow.chain(bank, earflow.nodes.summary(statistic="rms"))
speech = noise.with_data(np.concatenate([sentence.audio for sentence in sentences]))
off_db = 20 * np.log10(thirds(noise).data / thirds(speech).data)
print(json.dumps([off_db.ravel().tolist(), {k: v.mean(1).tolist() for k, v in scores.items()}]))
"""


def test_the_notebook_is_short_and_finds_that_the_aid_helps(source, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")  # The kernel has its own, which puts figures into the cells.
    notebook = nbformat.read(source / "examples/hearing_aid_study.ipynb", 4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    assert sum(len(cell.source.splitlines()) for cell in cells) < 40

    notebook.cells.append(nbformat.v4.new_code_cell(CHECK))
    kernel = AsyncKernelManager(transport="ipc")
    nbclient.NotebookClient(notebook, km=kernel).execute(cleanup_kc=True)
    outputs = [output for cell in cells for output in cell.outputs]
    assert ["image/png" in output.get("data", {}) for output in outputs] == [True, True]
    off_db, scores = json.loads(notebook.cells[-1].outputs[0].text)
    assert np.abs(off_db).max() < 0.5
    assert scores["aided"] == sorted(scores["aided"])
    assert scores["aided"][-1] > scores["unaided"][-1] + 0.2
