import argparse
import sys
from collections import Counter
from functools import partial
from multiprocessing import Pool

from tests.lua.truth import comparison, example_comparison, project_comparison

_BATCH = 100


def main():
    parser = argparse.ArgumentParser(
        prog="python -m tests.lua.truth",
        description="Compare the editor's values and edits with what real Lua does.",
    )
    amount = parser.add_mutually_exclusive_group()
    amount.add_argument("--programs", type=int, default=1_000, help="of one file")
    amount.add_argument("--projects", type=int, help="of several files")
    amount.add_argument("--examples", type=int, help="modules with examples")
    parser.add_argument("--start", type=int, default=0, help="the number of the first")
    parser.add_argument("--jobs", type=int, help="by default, one for each core")
    parser.add_argument("--edit-share", type=float, default=1.0, help="of the places to edit")
    options = parser.parse_args()
    compare, count = comparison.compare, options.programs
    if options.projects:
        compare, count = project_comparison.compare, options.projects
    elif options.examples:
        compare, count = example_comparison.compare, options.examples
    numbers = range(options.start, options.start + count)
    batches = [numbers[at : at + _BATCH] for at in range(0, len(numbers), _BATCH)]
    total, found = Counter(), 0
    with Pool(options.jobs) as pool:
        for done, (tally, faults) in enumerate(
            pool.imap(partial(compare, edit_share=options.edit_share), batches), 1
        ):
            total += tally
            found += len(faults)
            print(*faults, sep="\n", end="\n" * bool(faults), flush=True)
            if done % 50 == 0:
                print(f"{done * _BATCH:,} so far", file=sys.stderr)
    for what, count in sorted(total.items()):
        print(f"{count:>12,} {what}")
    print(f"{found:>12,} faults")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
