"""Puts the licence notices of all that a wheel carries into it. For Debian and its relatives.

usage: add_notices.py UNPACKED_WHEEL
"""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

# What is compiled in, and so is no file of its own.
BUILT_IN = [
    "fonts-dejavu-core",
    "libeigen3-dev",
    "libhdf5-dev",
    "libkissfft-dev",
    "libmysofa1",
    "libstb-dev",
    "nlohmann-json3-dev",
    "*/include/boost/version.hpp",
]


def package_of(file: str) -> str:
    found = subprocess.run(["dpkg", "-S", file], check=True, capture_output=True, text=True)
    return found.stdout.split(":")[0]


def main(wheel: Path) -> None:
    folder = next(wheel.glob("*.dist-info")) / "licenses"
    folder.mkdir(exist_ok=True)
    # auditwheel has put a hash into each library's name.
    libraries = [re.sub(r"-[0-9a-f]{8}\.", ".", file.name) for file in wheel.glob("earflow.libs/*")]
    packages = {package_of(name) if "/" in name else name for name in BUILT_IN}
    machine = sysconfig.get_config_var("MULTIARCH")
    packages |= {package_of(f"*/{machine}/{name}") for name in libraries}
    for package in packages:
        notice = Path("/usr/share/doc", package, "copyright").read_text(errors="replace")
        (folder / f"{package}.txt").write_text(notice)
        for name in re.findall(r"/usr/share/common-licenses/([\w.-]*\w)", notice):
            if Path("/usr/share/common-licenses", name).exists():
                shutil.copy(Path("/usr/share/common-licenses", name), folder)
    for file in metadata.files("nanobind") or []:
        if file.name.startswith("LICENSE"):
            shutil.copy(str(file.locate()), folder / f"nanobind-{file.parent.name}.txt")
    shutil.copy(wheel / "earflow/share/earflow/kemar/CREDIT", folder / "KEMAR.txt")
    versions = subprocess.run(
        ["dpkg-query", "-W", "-f", "${source:Package} ${source:Version}\n", *sorted(packages)],
        check=True,
        capture_output=True,
        text=True,
    )
    (folder / "SOURCES.txt").write_text(
        "The libraries in earflow.libs are unchanged builds of these Debian source packages,\n"
        "and can be replaced by other builds.\n\n" + versions.stdout
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
