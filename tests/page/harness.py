"""A running `earflow ui`, and tabs of a real browser on it."""

import json
import re
import signal
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

import numpy as np
import soundfile
from playwright.sync_api import expect

import earflow

BUILD = Path(earflow.__file__).parents[2]
PROGRAM = BUILD / "bin/earflow"
SHIPPED = sorted(path.stem for path in (BUILD / "share/earflow/graphs").glob("*.yaml"))

expect.set_options(timeout=30_000)


def run(*arguments, check=True):
    command = [PROGRAM, "run", *map(str, arguments)]
    return subprocess.run(command, check=check, capture_output=True, text=True)


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it did not come true in time"
        time.sleep(0.02)
    return result


def tone(seconds, hz=1000, amplitude=0.1, rate=16000):
    return amplitude * np.sin(2 * np.pi * hz / rate * np.arange(round(seconds * rate)))


def write_audio(path, samples, rate=16000):
    soundfile.write(path, samples, rate, subtype="FLOAT")
    return str(path)


def chain(*nodes, parameters=""):
    """The text of in -> n0 -> n1 ... -> out, from what stands between each node's braces."""
    names = [f"n{i}" for i in range(len(nodes))]
    lines = "".join(f"  {name}: {{{node}}}\n" for name, node in zip(names, nodes, strict=True))
    wires = " -> ".join(["in", *names, "out"])
    start = f"parameters: {{{parameters}}}\n" if parameters else ""
    return (
        f"{start}nodes:\n  in: {{type: source}}\n{lines}  out: {{type: sink}}\n"
        f"connections:\n  - {wires}\n"
    )


def number(text):
    return float(re.search(r"[-\d.]+(e[-+]?\d+)?", text.replace("\u2212", "-"))[0])


class Server:
    def __init__(self, arguments, log):
        self.log = log
        port = [] if "--port" in arguments else ["--port", "0"]
        with log.open("w") as errors:
            command = [PROGRAM, "ui", "--api", "jack", *port, *map(str, arguments)]
            self.process = subprocess.Popen(command, stderr=errors)

        def address():
            assert self.process.poll() is None, log.read_text()
            return re.search(r"http://\S+/", log.read_text())

        self.url = eventually(address)[0]

    def request(self, route, body=None):
        """The status and the answer. With a body it is a PUT."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        method = "GET" if body is None else "PUT"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            wish = urllib.request.Request(f"{self.url}api/{route}", data, method=method)
            with opener.open(wish, timeout=60) as answer:
                return answer.status, answer.read()
        except urllib.error.HTTPError as error:
            return error.code, error.read()

    def get(self, route):
        status, answer = self.request(route)
        assert status == 200, answer
        return json.loads(answer)

    def value(self, key):
        """As `inspect` has it, and so by another way than the page's."""
        graph = self.get("graph")
        node, _, name = key.rpartition(".")
        if node:
            return graph["nodes"][node]["parameters"][name]
        return graph["parameters"][key]["value"]

    def save(self, text, path="g.yaml"):
        """Writes a watched file, and waits until the program has tried it."""
        outcomes = re.compile("reloaded|plays on")
        before = len(outcomes.findall(self.log.read_text()))
        Path("saving.tmp").write_text(text)
        Path("saving.tmp").replace(path)
        eventually(lambda: len(outcomes.findall(self.log.read_text())) > before)

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        try:
            assert self.process.wait(30) == 0, self.log.read_text()
        finally:
            self.process.kill()


# Points at places in the picture, and gives what the page then shows.
READ = """async (places) => {
  const frame = document.querySelector('#picture');
  const canvas = frame.parentElement.querySelector('canvas');
  const [box, outer] = [frame, canvas].map((element) => element.getBoundingClientRect());
  const readings = [];
  for (const [x, y] of places) {
    const [clientX, clientY] = [box.left + x * box.width, box.bottom - y * box.height];
    frame.dispatchEvent(new PointerEvent('pointermove', {clientX, clientY}));
    await null;
    const {textContent: text, dataset} = document.querySelector('#readout');
    const pen = canvas.getContext('2d');
    const [r, g, b] = pen.getImageData(clientX - outer.left, clientY - outer.top, 1, 1).data;
    readings.push({text, start: Number(dataset.from), end: Number(dataset.to), light: r + g + b});
  }
  return readings;
}"""

IDLE = """async () => {
  await (await import('./state/following.js')).refresh();
  const page = document.querySelector('#page');
  const deadline = performance.now() + 120000;
  while (page.ariaBusy !== 'false') {
    if (performance.now() > deadline) throw new Error('the page stays busy');
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}"""


class Tab:
    def __init__(self, page, server):
        self.page = page
        self.server = server
        self.faults = []
        page.on("pageerror", lambda error: self.faults.append(error.stack or error.message))
        page.on("console", self._note)
        page.goto(server.url)
        self.settle()

    def _note(self, message):
        # A request that the program refuses is logged too, and is no fault of the page.
        if message.type == "error" and "Failed to load resource" not in message.text:
            self.faults.append(message.text)

    def __call__(self, selector):
        return self.page.locator(selector)

    def settle(self):
        """Waits until the tab has sent all, and shows all that the program has."""
        self.page.evaluate(IDLE)

    def reload(self):
        self.page.reload()
        self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()
        self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def labelled(self, label):
        return self.page.get_by_label(label, exact=True)

    def field(self, key):
        return self.labelled(f"{key} as text")

    def enter(self, key, text):
        self.field(key).fill(text)
        self.keys("Enter")

    def refusal(self, key):
        return self(f'[data-key="{key}"] .refusal')

    def choose(self, graph):
        self.labelled("Graph").select_option(graph)
        self.settle()

    def look_at(self, node):
        self(f'[data-node="{node}"]').click()
        self.settle()

    def open_audio(self, path, source=""):
        with self.page.expect_file_chooser() as chooser:
            self(f'button[data-source="{source}"]').click()
        with self.page.expect_response(re.compile("api/audio")):
            chooser.value.set_files(path)
        self.settle()

    def download(self, button):
        with self.page.expect_download() as download:
            self.button(button).click()
        path = Path("downloads", download.value.suggested_filename)
        download.value.save_as(path)
        return path

    def read(self, *places):
        return self.page.evaluate(READ, places)

    def text(self):
        return self.page.evaluate("document.querySelector('.CodeMirror').CodeMirror.getValue()")

    def select(self, old):
        """Selects the first such words in the graph's text, to be typed over."""
        start = self.text().index(old)
        self.page.evaluate(
            """([start, end]) => {
              const editor = document.querySelector('.CodeMirror').CodeMirror;
              editor.focus();
              editor.setSelection(editor.posFromIndex(start), editor.posFromIndex(end));
            }""",
            [start, start + len(old)],
        )

    def retype(self, old, new):
        self.select(old)
        self.page.keyboard.insert_text(new) if new else self.page.keyboard.press("Delete")
        self.settle()
