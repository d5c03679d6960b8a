"""The controller definition, without which xLights offers no upload."""

from pathlib import Path

DEFINITION = Path(__file__).with_name("pixelnode.xcontroller")
