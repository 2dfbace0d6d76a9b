import subprocess
import sys
import threading

import pytest

from alb_ray.overlap import MOST_RUNS_TO_PRELOAD, beside


def test_work_goes_on_during_the_block_and_ends_with_it_even_on_an_error():
    may_end, done = threading.Event(), []

    def fail_beside_work():
        with beside(lambda: done.append(may_end.wait(60))):
            threading.Timer(0.1, may_end.set).start()
            raise KeyError

    with pytest.raises(KeyError):
        fail_beside_work()
    assert done == [True]


@pytest.mark.parametrize(("runs", "is_loaded"), [(10, True), (MOST_RUNS_TO_PRELOAD + 1, False)])
def test_a_large_study_keeps_its_driver_small(runs, is_loaded):
    code = (
        "import sys; from alb_ray.overlap import loading_the_report\n"
        f"with loading_the_report({runs}): pass\n"
        "print('matplotlib.backends.backend_pdf' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == str(is_loaded)
