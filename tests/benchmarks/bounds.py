"""The ages that readings and watchdogs' feeds reach without the alarm, on many lines drawn at random."""

import sys

from tests.drivers.bounds import Ages, check

LINES = 300


def main(lines=LINES):
    results = [check(seed) for seed in range(int(lines))]
    oldest = Ages(*map(max, zip(*(ages for ages, _ in results), strict=True)))
    print(
        f"{lines} lines, {sum(alarm for _, alarm in results)} of them with the alarm. Without it, at worst: "
        f"a level {oldest.level_s:.1f} s, another value {oldest.other_s:.1f} s, a feed {oldest.feed_s:.1f} s"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
