"""Each command's arguments, as Markdown, from the parsers themselves."""

import argparse
from collections.abc import Iterator

from node.cli import COMMANDS, parser_for


def commands() -> str:
    return "".join(section for name in COMMANDS for section in sections(below(parser_for(name))[name][0]))


def below(parser: argparse.ArgumentParser) -> dict[str, tuple[argparse.ArgumentParser, str]]:
    """Its subcommands, each with its summary."""
    return {
        choice.dest: (action.choices[choice.dest], choice.help)
        for action in parser._actions
        if isinstance(action, argparse._SubParsersAction)
        for choice in action._choices_actions
    }


def sections(parser: argparse.ArgumentParser, summary: str = "") -> Iterator[str]:
    hidden = (argparse._HelpAction, argparse._SubParsersAction)
    rows = "".join(row(action) for action in parser._actions if not isinstance(action, hidden))
    if rows or not below(parser):
        summary = parser.description or summary
        table = f"\n| Argument | Meaning |\n|---|---|\n{rows}" if rows else ""
        yield f"\n### `{parser.prog}`\n\n{summary[0].upper()}{summary[1:].removesuffix('.')}.\n{table}"
    for command, its_summary in below(parser).values():
        yield from sections(command, its_summary)


def row(action: argparse.Action) -> str:
    value = action.metavar or ("NAME" if action.choices else action.dest.upper())
    shape = {0: "", "?": f"[{value}]", "*": f"[{value}...]", "+": f"{value}..."}.get(action.nargs, value)
    choices = f"one of {', '.join(map(str, action.choices))}" if action.choices else ""
    meaning = "; ".join(filter(None, (choices, (action.help or "") % vars(action))))
    return f"| `{' '.join([*action.option_strings[-1:], shape]).strip()}` | {meaning} |\n"
