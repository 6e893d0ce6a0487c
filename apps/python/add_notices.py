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

NOTICES = Path(__file__).parents[2] / "cmake/notices.sh"
# What a wheel carries besides its shared libraries, and the program does not.
ALSO_CARRIED = ["*/libhdf5_serial.a", "*/MIT_KEMAR_normal_pinna.sofa"]


def main(wheel: Path) -> None:
    folder = next(wheel.glob("*.dist-info")) / "licenses"
    # auditwheel has put a hash into each library's name.
    libraries = [re.sub(r"-[0-9a-f]{8}\.", ".", file.name) for file in wheel.glob("earflow.libs/*")]
    machine = sysconfig.get_config_var("MULTIARCH")
    files = [*ALSO_CARRIED, *(f"*/{machine}/{name}" for name in libraries)]
    subprocess.run(["bash", NOTICES, folder, *files], check=True)
    for file in metadata.files("nanobind") or []:
        if file.name.startswith("LICENSE"):
            shutil.copy(str(file.locate()), folder / f"nanobind-{file.parent.name}.txt")
    shutil.copy(wheel / "earflow/share/earflow/kemar/CREDIT", folder / "KEMAR.txt")
    with (folder / "SOURCES.txt").open("a") as sources:
        sources.write(
            "\nThe libraries in earflow.libs are unchanged builds of those packages,\n"
            "and can be replaced by other builds.\n"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
