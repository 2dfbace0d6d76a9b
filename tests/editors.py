"""Starting `alb edit` as a user does. As a script, it checks that an installed `alb` serves the page."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from urllib.request import ProxyHandler, build_opener


@contextmanager
def editor(state, *arguments, command=(sys.executable, "-m", "alb_app")):
    """Yields the address and the process."""
    words = [*command, "edit", "--no-browser", *map(str, arguments)]
    variables = os.environ | {"XDG_STATE_HOME": str(state)}
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=variables) as process:
        try:
            yield re.search(r"http\S+", process.stdout.readline())[0], process
        finally:
            process.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, editor(folder, "example", command=sys.argv[1:]) as (address, _):
        get = build_opener(ProxyHandler({})).open
        assert all(get(address + name, timeout=60).read() for name in ("", "main.js", "page.css"))
        assert b"Mount frame" in get(address + "start", b"").read()
