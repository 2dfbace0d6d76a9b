"""Asks the autoscaler why no node comes."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import ray

_LOG_TAIL = 200_000  # bytes


def launch_failures() -> str:
    """A sentence, or nothing if it reports no failure or cannot be asked."""
    reasons = " | ".join(dict.fromkeys(_from_log() or _from_status()))
    return f"The autoscaler could not launch a node: {reasons[:1000]}" if reasons else ""


def _from_log() -> list[str]:
    """Only its log has the cloud's own words, and only the head has that log."""
    for node in ray.nodes():
        with suppress(OSError, IndexError):
            log = Path(node.get("RayletSocketName", "")).parents[1] / "logs/monitor.log"
            with log.open("rb") as file:
                file.seek(max(log.stat().st_size - _LOG_TAIL, 0))
                return re.findall(r"Failed to launch \d+ nodes of type (.*)", file.read().decode(errors="replace"))
    return []


def _from_status() -> list[str]:
    command = shutil.which("ray", path=os.path.dirname(sys.executable)) or "ray"
    try:
        arguments = [command, "status", "--verbose", f"--address={ray.get_runtime_context().gcs_address}"]
        status = subprocess.run(arguments, capture_output=True, text=True, timeout=30).stdout
    except (OSError, subprocess.TimeoutExpired, AttributeError):  # Ray's client may not know that address
        return []
    section = re.search(r"Recent failures:\n(.*?)\n\s*\n", status, re.DOTALL)
    if not section or "(no failures)" in section[1]:
        return []
    return [re.sub(r" \(latest_attempt[^)]*\)", "", line).strip(" -") for line in section[1].splitlines()]
