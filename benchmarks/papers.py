"""The papers' experiments, as on the Compare page, with each claim above our table."""

import argparse
import time

from kmviz.experiments.papers import EXPERIMENTS
from kmviz.experiments.timing import unreported


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS))
    for name in parser.parse_args().only:
        experiment, start = EXPERIMENTS[name], time.perf_counter()
        findings = experiment.run(unreported, 1.0)
        print(f"\n{experiment.title} ({experiment.paper}), {time.perf_counter() - start:.0f} s")
        print(f"Claim: {experiment.claim}\nFound: {findings.summary}")
        print(findings.table.to_string(index=False, float_format="{:.4g}".format), flush=True)


if __name__ == "__main__":
    main()
