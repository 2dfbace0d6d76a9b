"""Draws the manual's pictures, by following the pages that show them. It needs pdftoppm, and the test tools."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).parent
PICTURES = [
    ("tutorial-spreadsheet.md", "lamp.png", "lamp"),
    ("tutorial-team.md", "absence.png", "absence"),
    ("tutorial-flow.md", "flow.png", "flow"),
    ("flow.md", "launch.png", "launch"),
    ("schedules.md", "van.png", "van"),
    ("tutorial-study.md", "trace.png", "trace"),
    ("tutorial-study.md", "results/figures/SALBP-1-mean-gap.pdf", "mean-gap"),
]

if __name__ == "__main__":
    sys.path.insert(0, str(DOCS.parent))
    from tests.test_docs import follow

    demo = DOCS.parent / "results/demo/figures/3-generated-100-convergence.pdf"  # from `make demo`
    subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "150", demo, DOCS / "pictures/demo"], check=True)
    for page, made, name in PICTURES:
        with tempfile.TemporaryDirectory() as folder:
            list(follow(DOCS / page, Path(folder)))
            target = DOCS / "pictures" / name
            if made.endswith(".pdf"):
                subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "200", Path(folder, made), target], check=True)
            else:
                shutil.copy(Path(folder, made), target.with_suffix(".png"))
