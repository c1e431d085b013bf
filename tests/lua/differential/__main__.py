import argparse
import sys

from exprlang.languages.lua.syntax.version import Version
from tests.lua.differential.comparison import FAMILIES, compare


def main():
    versions = {version.number: version for version in Version}
    parser = argparse.ArgumentParser(
        prog="python -m tests.lua.differential", description="Compare our Lua with the real one."
    )
    parser.add_argument("--cases", type=int, default=10_000, help="for each version")
    parser.add_argument("--start", type=int, default=0, help="the number of each family's first")
    parser.add_argument("--lua", nargs="+", choices=versions, default=versions)
    parser.add_argument("--family", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--show", type=int, default=3, help="differences for each family")
    options = parser.parse_args()
    each = -(-options.cases // len(options.family))
    status = 0
    for number in options.lua:
        for family in options.family:
            numbers = range(options.start, options.start + each)
            tally, differences = compare(family, versions[number], numbers)
            for difference in sorted(differences, key=lambda it: len(it.source))[: options.show]:
                print(difference)
            counts = ", ".join(f"{count:,} {verdict}" for verdict, count in tally.most_common())
            print(f"Lua {number} {family}: {counts}", flush=True)
            status |= bool(differences)
    return status


sys.exit(main())
