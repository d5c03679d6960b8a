"""Run the benchmarks; the exit status is 1 if any misses its target."""

import argparse
import importlib
import os
import sys

BENCHMARKS = (
    *("frames", "refresh", "encoding", "race", "scale", "saving", "previews", "venue", "footprint", "soak"),
    *("playback", "drift", "following", "audio", "effects", "tap", "clocked", "pio", "dmx", "analyse", "display"),
)


def main():
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)}; default: all")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}; choose from {', '.join(BENCHMARKS)}")
    if os.geteuid() != 0 and set(names) != {"encoding"}:
        parser.error("every benchmark but encoding makes network namespaces: run it as root")

    missed = []
    for name in names:
        benchmark = importlib.import_module(f"bench.{name}")
        print(f"\n## {name} (load average {os.getloadavg()[0]:.1f})\n\n{benchmark.__doc__.splitlines()[0]}\n")
        for index, (row, met) in enumerate(benchmark.run()):
            if index == 0:
                print_row([*row, "Target"])
                print("|---" * (len(row) + 1) + "|")
            print_row([*row.values(), {True: "met", False: "MISSED", None: ""}[met]])
            if met is False and name not in missed:
                missed.append(name)
    if missed:
        sys.exit(f"\nMissed a target: {', '.join(missed)}")


def print_row(cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
