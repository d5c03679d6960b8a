"""An xLights show written here: a garden on eight ports, and a garage whose models have no port."""

from xml.sax.saxutils import quoteattr

NETWORKS, LAYOUT = "xlights_networks.xml", "xlights_rgbeffects.xml"


def tag(kind, *children, **attributes):
    return f"<{kind} {' '.join(f'{k}={quoteattr(str(v))}' for k, v in attributes.items())}>{''.join(children)}</{kind}>"


def _controller(name, address, channels):
    network = tag("network", NetworkType="DDP", ComPort=address, BaudRate=1, MaxChannels=channels)
    return tag("Controller", network, Name=name, Type="Ethernet", IP=address, Protocol="DDP")


def _model(name, kind, port, sizes, x, y, start, **keys):
    keys = {"StringType": "RGB Nodes", **{f"parm{at}": each for at, each in enumerate(sizes, 1)}, **keys}
    wired = tag("ControllerConnection", Protocol="ws2811", **({"Port": port} if port else {}))
    return tag("model", wired, name=name, DisplayAs=kind, StartChannel=start, WorldPosX=x, WorldPosY=y, **keys)


_GARDEN = (
    ("Roof line", "Single Line", 1, (1, 100), 0, 300, {"X2": 500}),
    ("Icicles", "Icicles", 1, (1, 90), 0, 285, {"X2": 500, "DropPattern": "3,4,5,4", "Height": -0.35}),
    ("Tree", "Tree 180", 2, (2, 160, 8), 650, 130, {"ScaleX": 5, "ScaleY": 4}),
    ("Star", "Star", 4, (1, 50, 5), 650, 290, {"ScaleX": 1.4, "ScaleY": 1.4}),
    ("Left arch", "Arches", 5, (1, 40), 20, 0, {"X2": 200}),
    ("Right arch", "Arches", 5, (1, 40), 280, 0, {"X2": 200}),
    ("Window", "Window Frame", 6, (20, 15, 20), 90, 175, {"ScaleX": 5, "ScaleY": 6}),
    ("Sign", "Horiz Matrix", 7, (1, 192, 8), 380, 175, {"ScaleX": 7, "ScaleY": 9}),
    ("Wreath", "Circle", 8, (1, 36), 225, 175, {"ScaleX": 2, "ScaleY": 2}),
)
GARDEN_PIXELS = [190, 160, 160, 50, 80, 70, 192, 36]  # of each port


def show(stakes=66, stake="Stake"):
    """The two files, by name."""
    models, start = [], "!Garden:1"
    for name, kind, port, sizes, x, y, keys in _GARDEN:
        models.append(_model(name, kind, port, sizes, x, y, start, **keys))
        start = f">{name}:1"
    models.append(_model("Flood", "Single Line", 0, (1, 1), 0, 0, start, StringType="Single Color Red"))
    models += (
        _model(f"{stake} {at + 1}", "Single Line", 0, (2, 5), 10 * at, -90, f"!Garage:{30 * at + 1}", Y2=40)
        for at in range(stakes)
    )
    controllers = _controller("Garden", "192.0.2.5", 3000), _controller("Garage", "192.0.2.6", 3000)
    return {NETWORKS: tag("Networks", *controllers).encode(), LAYOUT: tag("xrgb", tag("models", *models)).encode()}


def picked(files):
    """As Playwright takes them."""
    return [{"name": name, "mimeType": "text/xml", "buffer": content} for name, content in files.items()]
