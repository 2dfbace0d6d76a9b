"""The one place where Ray is started or joined.

Left to itself, a local Ray listens on the machine's outside address and asks the cloud providers' metadata
addresses where it is, even with usage statistics off. `loopback_environment` prevents both.
"""

import logging
import os
import re
import secrets
import signal
import site
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from alb_ext.toolkit import quote
from alb_ray.code.modules import is_library_folder
from alb_ray.errors import StudyError
from alb_ray.runner.address import check_address, not_a_node

START_ATTEMPTS = 1 if sys.platform == "win32" else 4  # where Ray cannot run at all, each would take a minute
_LONGEST_FOLDER = 30  # a socket's path has 103 bytes at most, and Ray adds up to 70
_PATIENCE = {
    "RAY_NUM_REDIS_GET_RETRIES": "120",
    "RAY_agent_register_timeout_ms": "300000",
    "RAY_worker_register_timeout_seconds": "300",
}
# Without these, joining something that is no Ray cluster takes many minutes to fail.
_IMPATIENCE = {"RAY_NUM_REDIS_GET_RETRIES": "2", "RAY_py_gcs_connect_timeout_s": "10"}
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_SET_BY_RAY = ("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")
_ALWAYS = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}


def loopback_environment(home: Path) -> dict[str, str]:
    """The variables for every local start. `home` is a scratch folder that must last as long as Ray does."""
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")  # the metadata requests are made when this is missing
    return {
        **_ALWAYS,
        **_LOOPBACK_ONLY,
        "HOME": str(home),
        **({"USERPROFILE": str(home)} if sys.platform == "win32" else {}),  # where Windows has the home
        "PYTHONUSERBASE": site.getuserbase(),  # packages installed with --user are found through the real home
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }


@contextmanager
def environment(variables: Mapping[str, str | None]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update({name: value for name, value in variables.items() if value is not None})
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def ray_session(address: str | None, cpus: int) -> Iterator[bool]:
    """Use the Ray that is already initialised, and leave it running; else join `address`; else start one here.

    Yields whether it started one.
    """
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        yield False
        return
    warnings.filterwarnings("ignore", "IProgress not found")  # of a bar of Ray's in a notebook, which alb never shows
    logging.getLogger("ray.widgets.util").setLevel(logging.WARNING)  # it advises on widgets that alb never shows
    session = _started(cpus) if address is None else _joined(address)
    with environment({name: os.environ.get(name) for name in _SET_BY_RAY}), session:
        yield address is None


@contextmanager
def _joined(address: str) -> Iterator[None]:
    variables = _ALWAYS | _LOOPBACK_ONLY if check_address(address) else _ALWAYS
    with environment(variables | {name: os.environ.get(name, value) for name, value in _IMPATIENCE.items()}):
        import ray

        try:
            _init(address=address)
        except Exception as error:
            ray.shutdown()
            advice = f" {not_a_node(address)}" if "node to connect to" in str(error) else ""
            raise StudyError(f"Ray could not be joined at {quote(address)}: {error}{advice}") from None
    try:
        yield
    finally:
        ray.shutdown()


@contextmanager
def _started(cpus: int) -> Iterator[None]:
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="alb-home-")))
        patience = {name: os.environ.get(name, value) for name, value in _PATIENCE.items()}
        paths = {"RAY_TMPDIR": _socket_folder(), "PYTHONPATH": os.pathsep.join(_library_paths())}
        with environment(loopback_environment(home) | patience | paths):
            stack.enter_context(_local_settings())
            _start_with_retries(cpus)
        yield


def _library_paths() -> list[str]:
    """Where this process has found alb and other packages, beyond Python's own folders."""
    pythons = (*site.getsitepackages(), *(os.path.join(sys.base_prefix, name) for name in ("lib", "lib64")))
    paths = [str(Path(__file__).parents[2]), *filter(is_library_folder, map(os.path.abspath, sys.path))]
    return [path for path in paths if not path.startswith(pythons)]


def _socket_folder() -> str:
    folder = os.environ.get("RAY_TMPDIR") or tempfile.gettempdir()
    return folder if len(os.fsencode(folder)) <= _LONGEST_FOLDER or sys.platform == "win32" else "/tmp"


def _start_with_retries(cpus: int) -> None:
    """Ray gives its node a fixed time to start, which a loaded machine can miss."""
    import ray

    for attempt in range(1, START_ATTEMPTS + 1):
        try:
            _init(address="local", include_dashboard=False, num_cpus=cpus, object_store_memory=200 * 2**20)
            return
        except Exception as error:
            ray.shutdown()
            if attempt == START_ATTEMPTS or not re.search(r"(?i)timed out|timeout|failed to connect", str(error)):
                raise _not_started(error) from None


def _not_started(error: Exception) -> StudyError:
    return StudyError(f"Ray could not be started: {error}\n--executor threads gives the same results without Ray")


@contextmanager
def _local_settings() -> Iterator[None]:
    """Ray reads its variables once, at import. If that has been already, only its private names can change them."""
    was_imported = "ray" in sys.modules
    try:
        import ray
    except (ImportError, OSError) as error:
        raise _not_started(error) from None

    constants: Any = sys.modules.get("ray._private.ray_constants")
    before = getattr(constants, "ENABLE_RAY_CLUSTER", None)
    if before is None and was_imported:
        raise StudyError("alb cannot keep this Ray on loopback once it is imported: call ray.init() yourself first")
    if before:
        constants.ENABLE_RAY_CLUSTER = False
    _forget_token()
    try:
        yield
    finally:
        _stop_own_node(ray)
        if before:
            constants.ENABLE_RAY_CLUSTER = before
        _forget_token()


def _stop_own_node(ray: Any) -> None:
    """On Windows, Ray ends its processes by a signal that needs a console. Without one, they must be killed."""
    try:
        ray.shutdown()
    except OSError:
        sys.modules["ray._private.worker"]._global_node.kill_all_processes(check_alive=False, allow_graceful=False)
        ray.shutdown()


def _forget_token() -> None:
    with suppress(KeyError, AttributeError):
        sys.modules["ray._raylet"].AuthenticationTokenLoader.instance().reset_cache()


def _init(**options: Any) -> None:
    import ray

    on_terminate = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)
    finally:
        if on_terminate is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, on_terminate)  # Ray puts in its own
