"""What the product calls itself."""

PRODUCT = "pixelnode"  # as maker and as model: xLights looks both up in its controller definitions
VERSION = "0.1.0"
