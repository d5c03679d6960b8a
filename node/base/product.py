"""What the product calls itself."""

from importlib.metadata import version

PRODUCT = "pixelnode"  # as maker and as model: xLights looks both up in its controller definitions
VERSION = version(PRODUCT)  # from pyproject.toml
