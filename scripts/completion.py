"""Prints the completion for bash, from the commands' own parsers."""

import argparse
from collections.abc import Iterator

from node.cli import COMMANDS, parser_for
from scripts.reference_commands import below

_FRAME = """\
# Made by scripts/completion.py. Where it offers nothing, bash offers files.
_pixelnode() {
    local current=${COMP_WORDS[COMP_CWORD]} words= flags=
    case "${COMP_WORDS[*]:1:COMP_CWORD-1} " in
%s
    esac
    [[ $current == -* ]] && words=$flags
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _pixelnode pixelnode"""


def cases(path: str, parser: argparse.ArgumentParser) -> Iterator[str]:
    """The first that matches counts."""
    for name, (command, _) in below(parser).items():
        yield from cases(f"{path}{name} ", command if path else below(parser_for(name))[name][0])
    for action in parser._actions:
        if action.option_strings and action.nargs != 0:
            yield f'"{path}"*"{action.option_strings[-1]} ") words="{" ".join(map(str, action.choices or ()))}" ;;'
    flags = [flag for action in parser._actions for flag in action.option_strings if flag.startswith("--")]
    words = [str(each) for action in parser._actions if not action.option_strings for each in action.choices or ()]
    yield f'"{path}"*) words="{" ".join(words)}" flags="{" ".join(flags)}" ;;'


if __name__ == "__main__":
    print(_FRAME % "\n".join(f"        {each}" for each in cases("", parser_for(next(iter(COMMANDS))))))
