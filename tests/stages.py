"""A study that cannot end before its test allows it, however fast the machine is."""

import shutil
from pathlib import Path

from alb_ray import run_study
from tests.commands import without_seconds

DESIGN = """
runs = {runs}
instances = [{instances}]
[[algorithms]]
grid = {{ method = ["fss-sar", "pso"] }}
parameters = {{ iterations = 500 }}
[[algorithms]]
function = "gate:gate"
parameters = {{ folder = '{gates}' }}
"""


class Stages:
    """Each stage is a line: the swarms run on it, and then every worker waits at its gate.

    The lines differ in size, so that the driver has no timing for a new gate and filling its first runs out alone.
    In a batch with the swarms' runs, a gate would hold their results back.
    """

    def __init__(self, folder, count, runs):
        self.design, self.out, self._gates = folder / "design.toml", folder / "out", folder / "gates"
        self._closed = list(range(30, 30 + count))
        self._gates.mkdir()
        shutil.copy(Path(__file__).with_name("gate.py"), folder)
        instances = ", ".join(f"{{ generate = {{ tasks = {tasks} }} }}" for tasks in self._closed)
        self.design.write_text(DESIGN.format(runs=runs, instances=instances, gates=self._gates))

    def command(self, *options):
        return ("study", self.design, "--out", self.out, *options)

    def open_next(self):
        (self._gates / str(self._closed.pop(0))).touch()

    def open_all(self):
        while self._closed:
            self.open_next()

    def undisturbed_runs(self):
        calm = run_study(self.design, self.out.with_name("calm"), executor="threads", progress=False)
        assert calm.complete
        return without_seconds(calm.folder)
