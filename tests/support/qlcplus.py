"""Debian's QLC+ as a console with no screen, and workspaces for it."""

from xml.etree import ElementTree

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
    return operate(host, folder, workspace(protocol, host.address, picture))


def operate(host, folder, text):
    """Start QLC+ on a venue's host, in Operate mode, with the workspace `text`."""
    file = folder / "show.qxw"
    file.write_text(text)
    env = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)}
    return Process(["qlcplus", "--nowm", "--nogui", "--operate", "--open", file], folder, host=host, env=env)


class Exported:
    """A workspace that pixelnode wrote: what it holds, and its text with a start-up function as a user would add it."""

    def __init__(self, content):
        self._text = content.decode()
        self.root = ElementTree.fromstring(content)
        for each in self.root.iter():
            each.tag = each.tag.removeprefix("{http://www.qlcplus.org/Workspace}")
        self.fixtures = [
            {each.tag: int(each.text) if each.text.isdecimal() else each.text for each in fixture}
            for fixture in self.root.iterfind("Engine/Fixture")
        ]
        self.outputs = [each.attrib | each[0].attrib for each in self.root.iter("Output")]
        self.groups = {each.findtext("Name"): each for each in self.root.iterfind("Engine/FixtureGroup")}
        self.notes = [each.get("Caption") for each in self.root.iter("Label")]

    def size(self, group):
        return tuple(int(self.groups[group].find("Size").get(axis)) for axis in "XY")

    def with_scene(self, levels):
        """A scene that deals `levels` out to the fixtures' channels, in the order of their addresses."""
        text, values, rest = self._text, "", iter(levels)
        for fixture in sorted(self.fixtures, key=lambda each: (each["Universe"], each["Address"])):
            channels, tag = range(fixture["Channels"]), f"<ID>{fixture['ID']}</ID>"
            pairs = ",".join(f"{channel},{next(rest)}" for channel in channels)
            values += f'<FixtureVal ID="{fixture["ID"]}">{pairs}</FixtureVal>'
            # As in `workspace`. A matrix needs none of this, since it sets its channels again at every step.
            text = text.replace(tag, f"{tag}<ForcedLTP>{','.join(map(str, channels))}</ForcedLTP>")
        assert next(rest, None) is None, "the fixtures have too few channels"
        return _starting(text, 1000, f'<Function ID="1000" Type="Scene" Name="Picture">{values}</Function>')

    def with_matrix(self, group, picture, folder):
        """An RGB matrix that shows `picture`, row by row, on the group of that name."""
        image = folder / "picture.ppm"
        image.write_bytes(b"P6 %d %d 255\n" % self.size(group) + picture)
        return _starting(
            self._text,
            1000,
            '<Function ID="1000" Type="RGBMatrix" Name="Picture"><Speed FadeIn="0" FadeOut="0" Duration="200"/>'
            f'<Algorithm Type="Image"><Filename>{image}</Filename><Animation>Static</Animation></Algorithm>'
            f"<FixtureGroup>{self.groups[group].get('ID')}</FixtureGroup></Function>",
        )

    def with_pressed(self, button):
        """Starting the function of the button with that caption."""
        return _starting(self._text, self.root.find(f".//Button[@Caption='{button}']/Function").get("ID"))


def _starting(text, function_id, added=""):
    return text.replace("<Engine>", f'<Engine Autostart="{function_id}">').replace("</Engine>", f"{added}</Engine>")
