"""XML as strings: a tree of a large node's heads would take more memory than a small board has to spare."""

from html import escape

from node.base.wording import printable


def element(tag: str, /, *children: str, **attributes: object) -> str:
    """`children` are elements."""
    opening = tag + "".join(f' {key}="{_escaped(value)}"' for key, value in attributes.items())
    return f"<{opening}>\n{''.join(children)}</{tag}>\n" if children else f"<{opening}/>\n"


def leaf(tag: str, text: object, /, **attributes: object) -> str:
    opening = element(tag, **attributes).removesuffix("/>\n")
    return f"{opening}>{_escaped(text)}</{tag}>\n"


def leaves(**texts: object) -> str:
    return "".join(leaf(tag, text) for tag, text in texts.items())


def _escaped(value: object) -> str:
    return str(value) if isinstance(value, int) else escape(printable(str(value)))
