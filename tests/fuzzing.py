"""Seeded damage to files. `python -m tests.fuzzing SECONDS [SEED]` fuzzes the readers for that long."""

import json
import sys
import tempfile
import time
import traceback
from itertools import count
from pathlib import Path
from random import Random

from alb_ext import InputError, Line, read, read_balance
from alb_ext.formats import alb
from tests.kettle import ARCS, TIMES
from tests.tables import NUMBER, rows, text_of, write_xlsx

PIECES = [
    *(bytes([code]) for code in b'\n\r\t ,;|"-.:0[]{}/\x00\xff\x1a<>'), b"1e999", b"nan", b"9" * 5000,
    b"-1,-1", b"<end>",
    b"Total", b"\xef\xbb\xbf", "²٣½".encode(), b"null", b"1:30", b"\n\n", b"time", b"station", b"from,to\n",
    b"1/0", b" min", b"cycle time", b"successors", b"sep=",
]  # fmt: skip


def samples(folder):
    tasks = [{"id": t, "time": TIMES[t], "predecessors": [a for a, b in ARCS if b == t]} for t in TIMES]
    in2 = [12, *TIMES.values(), *(f"{NUMBER[a]},{NUMBER[b]}" for a, b in ARCS), "-1,-1"]
    texts = {
        "csv": text_of(rows()),
        "foreign": text_of([["Linja"], *rows(("a", "b", "c", "d"), name=str), ["Summa", "", 391]], ";"),
        "arcs": text_of([*(row[:3] for row in rows(name=str)), [], ["From", "To"], *ARCS]),
        "balance": text_of([["station", "task", "cycle time"], *([1, task, 400] for task in TIMES)]),
        "json": json.dumps({"tasks": tasks, "cycle_time": 90, "stations": [list(TIMES)]}),
        "maps": json.dumps({"times": TIMES, "precedence": ARCS}),
        "alb": alb.to_text(Line(TIMES, ARCS, 90)),
        "in2": "\n".join(map(str, in2)),
    }
    return {kind: text.encode() for kind, text in texts.items()} | {
        "xlsx": write_xlsx(folder, {"A": rows()}).read_bytes()
    }


def damaged(data, random):
    for _ in range(random.randint(1, 6)):
        at, other = random.randint(0, len(data)), random.randint(0, len(data))
        piece = random.choice([b"", random.choice(PIECES), random.choice(PIECES), data[other : other + 30]])
        data = data[:at] + piece + data[at + random.choice([0, 0, 1, 1, 5, 40, 10**6]) :]
    return data


if __name__ == "__main__":
    deadline, faults, kettle = time.monotonic() + float(sys.argv[1]), {}, Line(TIMES, ARCS, 90)
    with tempfile.TemporaryDirectory() as folder:
        files, path = list(samples(Path(folder)).values()), Path(folder, "damaged")
        first = int(sys.argv[2]) if sys.argv[2:] else 0
        for seed in count(first):
            random = Random(seed)
            path.write_bytes(damaged(random.choice(files[:-1] if seed % 200 else files), random))
            for reader in (lambda: read(path), lambda: read_balance(path, kettle)):
                try:
                    reader()
                except InputError:
                    pass
                except Exception as error:
                    place = traceback.extract_tb(error.__traceback__)[-1]
                    faults.setdefault(f"{Path(place.filename).name}:{place.lineno}", f"seed {seed}: {error!r:.200}")
            if time.monotonic() > deadline:
                break
    print(
        f"{seed - first + 1:,} damaged files, {len(faults)} faults", *(f"{k} {v}" for k, v in faults.items()), sep="\n"
    )
    sys.exit(bool(faults))
