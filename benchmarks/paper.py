"""Runs the paper's study on Ray in both profiles, times it, and sets each mean against an independent model's."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from common import header, parser, row

WORKERS = 2


def distance(folder, model):
    """The largest difference of a mean from the model's, in standard errors."""
    ours = pd.read_csv(folder / "runs.csv").groupby(["instance", "algorithm"])
    distances = []
    for criterion in ("stations", "smoothness", "iuc"):
        error = np.sqrt(ours[criterion].var() / ours.size() + model[f"{criterion}_sd"] ** 2 / model["runs"])
        distances.append(((ours[criterion].mean() - model[f"{criterion}_mean"]).abs() / error).fillna(0).max())
    return max(distances)


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--model", type=Path, required=True, help="distributions.csv")
    arguments = options.parse_args()
    table = pd.read_csv(arguments.model).set_index(["profile", "instance", "algorithm"]).sort_index()
    header(
        "Profile",
        "Seconds, start to report",
        "The runs' share",
        "Ratio",
        "Largest distance of 27 means (standard errors)",
    )
    for profile in ("authors", "printed"):
        with tempfile.TemporaryDirectory() as out:
            command = ["study", "paper", "--data", arguments.data, "--profile", profile, "--out", out]
            command += ["--workers", str(WORKERS)]
            started = time.perf_counter()
            subprocess.run([sys.executable, "-m", "alb_ray", *command], check=True, capture_output=True)
            whole = time.perf_counter() - started
            share = pd.read_csv(Path(out, "runs.csv"))["seconds"].sum() / WORKERS
            row(
                profile,
                f"{whole:.1f}",
                f"{share:.1f}",
                f"{whole / share:.2f}",
                f"{distance(Path(out), table.loc[profile]):.1f}",
            )
