"""What a user of the first release has."""

import shutil
from pathlib import Path

RELEASED = Path(__file__).parents[1] / "released/3990adb"


def install_released_plug_in(folder):
    shutil.copy(RELEASED / "pixelnode_file.py", folder)
    (package := folder / "pixelnode_file-1.0.dist-info").mkdir()
    (package / "METADATA").write_text("Name: pixelnode-file\nVersion: 1.0\n")
    (package / "entry_points.txt").write_text("[pixelnode.drivers]\nfile = pixelnode_file:FileDriver\n")
