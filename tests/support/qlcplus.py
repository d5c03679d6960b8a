"""Debian's QLC+ as a console with no screen, holding one picture."""

from tests.support.console import split
from tests.support.process import Process

_PLUGINS = {"artnet": "ArtNet", "sacn": "E1.31"}


def workspace(protocol, address, picture):
    """A workspace with one RGB panel a universe, whose start-up scene is `picture`, sent from `address`."""
    outputs = fixtures = values = ""
    for index, levels in enumerate(split(picture)):
        outputs += (
            f'<Universe Name="Universe {index + 1}" ID="{index}">'
            f'<Output Plugin="{_PLUGINS[protocol]}" UID="{address}" Line="0"/></Universe>\n'
        )
        # Unless a channel is LTP, QLC+ may leave it at 0.
        fixtures += (
            "<Fixture><Manufacturer>Generic</Manufacturer><Model>RGBPanel</Model><Mode>RGB</Mode>"
            f"<ID>{index}</ID><Name>Panel {index + 1}</Name><Universe>{index}</Universe><Address>0</Address>"
            f"<Channels>{len(levels)}</Channels><ForcedLTP>{','.join(map(str, range(len(levels))))}</ForcedLTP>"
            "</Fixture>\n"
        )
        pairs = ",".join(f"{channel},{level}" for channel, level in enumerate(levels))
        values += f'<FixtureVal ID="{index}">{pairs}</FixtureVal>\n'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE Workspace>\n'
        '<Workspace xmlns="http://www.qlcplus.org/Workspace">\n'
        "<Creator><Name>Q Light Controller Plus</Name><Version>4.12.6</Version></Creator>\n"
        f'<Engine Autostart="0">\n<InputOutputMap>\n{outputs}</InputOutputMap>\n{fixtures}'
        f'<Function ID="0" Type="Scene" Name="Picture">\n{values}</Function>\n</Engine>\n</Workspace>\n'
    )


def play(host, folder, protocol, picture):
    """Start QLC+ on a venue's host. With its defaults it broadcasts Art-Net and multicasts sACN."""
    file = folder / "picture.qxw"
    file.write_text(workspace(protocol, host.address, picture))
    env = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}
    return Process(["qlcplus", "--nowm", "--nogui", "--operate", "--open", file], folder, host=host, env=env)
