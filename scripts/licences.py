"""Prints the licence of each Python package in a folder, and of each crate in the encoder and the firmware."""

import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib.metadata import distributions
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
_NOTICE = re.compile(r"licen[cs]e|copying|notice|copyright", re.IGNORECASE)


class Part(NamedTuple):
    name: str
    licence: str
    texts: list[str]


def notices(files: Iterable[Path]) -> list[str]:
    found = (each for each in sorted(files) if each.is_file() and _NOTICE.search(each.name))
    return [each.read_text("utf-8", "replace").strip() for each in found]


def python_packages(folder: Path) -> Iterator[Part]:
    for info in folder.glob("*.dist-info"):
        [package] = distributions(name=info.name.partition("-")[0], path=[str(folder)])
        about = package.metadata
        classes = [each.rpartition(":: ")[2] for each in about.get_all("Classifier", []) if each.startswith("License")]
        licence = about["License-Expression"] or ", ".join(classes) or about["License"] or ""
        if package.name != "pixelnode":
            yield Part(
                f"{package.name} {package.version} (Python)", licence.partition("\n")[0], notices(info.rglob("*"))
            )


def crates(folder: str, target: str) -> Iterator[Part]:
    command = ["cargo", "metadata", "--quiet", "--format-version=1", f"--filter-platform={target}"]
    found = json.loads(subprocess.check_output(command, cwd=ROOT / folder))
    needs = {each["id"]: each["deps"] for each in found["resolve"]["nodes"]}
    linked = list(found["workspace_members"])
    for crate in linked:  # it grows
        normal = (each["pkg"] for each in needs[crate] if any(kind["kind"] is None for kind in each["dep_kinds"]))
        linked += [each for each in normal if each not in linked]
    for crate in found["packages"]:
        if crate["source"] and crate["id"] in linked:
            texts = notices(Path(crate["manifest_path"]).parent.iterdir())
            yield Part(f"{crate['name']} {crate['version']} (Rust)", crate["license"] or "", texts)


def main(folder: Path) -> None:
    parts = [*python_packages(folder), *crates("encoder", "aarch64-unknown-linux-gnu")]
    parts += crates("firmware", "thumbv6m-none-eabi")
    holders: dict[str, list[str]] = {}
    for name, licence, texts in sorted({each.name: each for each in parts}.values()):
        if not (licence or texts):
            sys.exit(f"{name} states no licence, so it may not be bundled.")
        print(f"{name}: {licence or 'see below'}")
        for text in texts:
            holders.setdefault(text, []).append(name)
    for text, names in holders.items():
        print("", "=" * 78, *names, "=" * 78, text, sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
