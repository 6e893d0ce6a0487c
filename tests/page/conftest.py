import os
import shutil
import zlib
from pathlib import Path

import pytest
from harness import BUILD, Server, Tab
from playwright.sync_api import sync_playwright


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    """There, earflow reaches no audio server but one that the test starts."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "earflow-none")
    monkeypatch.delenv("EARFLOW_PLUGIN_PATH", raising=False)


@pytest.fixture
def jack_name(monkeypatch):
    """JACK has room for few names on a machine, so each build tree keeps to one."""
    name = f"earflow-page-{zlib.crc32(bytes(BUILD)):x}"
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    return name


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium-headless-shell") or shutil.which("chromium"),
            chromium_sandbox=os.geteuid() != 0,
            args=[
                "--disable-gpu",
                "--disable-software-rasterizer",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            ],
        )


@pytest.fixture
def serve(tmp_path):
    servers = []

    def start(*arguments):
        servers.append(Server(arguments, tmp_path / f"ui-{len(servers)}.log"))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def open_tab(browser, serve):
    """A test fails if one of its tabs has had an error."""
    tabs = []

    def start(server, **options):
        page = browser.new_page(**{"viewport": {"width": 1366, "height": 768}, **options})
        tabs.append(Tab(page, server))
        return tabs[-1]

    yield start
    for tab in tabs:
        tab.page.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def ui(serve, open_tab):
    """A tab on a new `earflow ui`. A graph with a line break is the text of g.yaml."""

    def start(graph, *arguments, **options):
        if "\n" in graph:
            Path("g.yaml").write_text(graph)
            graph = "g.yaml"
        return open_tab(serve(graph, *arguments), **options)

    return start
