"""python -m tests.audit SECONDS: audits one seeded line after another, and fails if any claim is false."""

import argparse
import sys
import time
import traceback
from collections import Counter
from itertools import count

from tests.audit.claims import audit_long_line, audit_short_line
from tests.audit.combined import audit_combination
from tests.audit.model import TooLarge
from tests.audit.schedules import audit_schedule, audit_walks
from tests.audit.teams import audit_team

SHARES_OF_TIME = {
    audit_combination: 0.4,
    audit_short_line: 0.25,
    audit_long_line: 0.1,
    audit_team: 0.08,
    audit_schedule: 0.09,
    audit_walks: 0.08,
}


def outcome_of(audit, seed):
    try:
        return audit(seed).status
    except TooLarge:
        return "too large for the exact model"
    except Exception:
        print(f"{audit.__name__}({seed}): {traceback.format_exc().splitlines()[-1]}", flush=True)
        return "FALSE"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    has_failed = False
    for audit, share in SHARES_OF_TIME.items():
        outcomes, seeds = Counter(), count(arguments.first_seed)
        end = time.monotonic() + share * arguments.seconds
        while time.monotonic() < end:
            outcomes[outcome_of(audit, next(seeds))] += 1
        print(f"{audit.__name__}: {outcomes.total():,} lines:", dict(outcomes.most_common()), flush=True)
        has_failed |= "FALSE" in outcomes
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
