"""Measures the manual's figures again, and writes them into its pages. `make figures` runs this.

A page names a script in a comment, as in `<!-- speed.py scalar -->`. What that script prints takes the place of
everything up to the next `<!-- end -->`. With arguments, only the scripts whose commands start with one are run.
"""

import re
import subprocess
import sys
import time
from pathlib import Path

FOLDER = Path(__file__).parent
BLOCK = re.compile(r"<!-- (\w+\.py[^>]*) -->\n.*?<!-- end -->", re.DOTALL)


def measured(command):
    """The new block; or None if the script failed, as it does without its published set."""
    started = time.perf_counter()
    done = subprocess.run([sys.executable, *command.split()], cwd=FOLDER, capture_output=True, encoding="utf-8")
    print(f"{command}: {done.stderr if done.returncode else f'{time.perf_counter() - started:.0f} s'}", flush=True)
    return None if done.returncode else f"<!-- {command} -->\n\n{done.stdout.strip()}\n\n<!-- end -->"


def main(chosen):
    failed = []
    for page in sorted((FOLDER.parent / "docs").glob("*.md")):
        for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
            if not block[1].startswith(chosen or ""):
                continue
            if new := measured(block[1]):
                page.write_text(page.read_text(encoding="utf-8").replace(block[0], new), encoding="utf-8")
            else:
                failed.append(block[1])
    sys.exit(f"These keep their earlier figures: {'; '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main(tuple(sys.argv[1:]))
