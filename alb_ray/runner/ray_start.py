"""The one place where Ray is started or joined.

Left to itself, a local Ray listens on the machine's outside address and asks the cloud providers' metadata
addresses where it is, even with usage statistics off. `loopback_environment` prevents both.
"""

import ipaddress
import logging
import os
import secrets
import signal
import site
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from alb_ext import InputError
from alb_ext.toolkit import quote
from alb_ray.errors import StudyError

CONNECT_SECONDS = 10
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
        "PYTHONUSERBASE": site.getuserbase(),  # packages installed with --user are found through the real home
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
    with ExitStack() as stack:
        stack.enter_context(environment({name: os.environ.get(name) for name in _SET_BY_RAY}))
        if address is None:
            variables = loopback_environment(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="alb-home-"))))
        else:
            variables = _ALWAYS | (_LOOPBACK_ONLY if _reach(address) else {})
        with environment(variables):
            stack.enter_context(_ray_settings(loopback=_LOOPBACK_ONLY.items() <= variables.items()))
            if address is None:
                _init(address="local", include_dashboard=False, num_cpus=cpus, object_store_memory=200 * 2**20)
            else:
                _init(address=address)
        yield address is None


@contextmanager
def _ray_settings(loopback: bool) -> Iterator[None]:
    """Ray reads these once, at import, which may have been before our variables were set."""
    import ray
    from ray._private import ray_constants
    from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

    before = ray_constants.ENABLE_RAY_CLUSTER
    ray_constants.ENABLE_RAY_CLUSTER = not loopback
    AuthenticationTokenLoader.instance().reset_cache()
    try:
        yield
    finally:
        ray.shutdown()
        ray_constants.ENABLE_RAY_CLUSTER = before
        AuthenticationTokenLoader.instance().reset_cache()


def _init(**options: Any) -> None:
    import ray

    on_terminate = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)
    except Exception as error:
        raise StudyError(f"Ray could not be started or joined at {quote(options['address'])}: {error}") from None
    finally:
        if on_terminate is not None and threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, on_terminate)  # Ray puts in its own


def _reach(address: str) -> bool:
    """Fail fast where no Ray listens, since Ray would try for minutes. True if the address is on loopback."""
    if address == "auto":
        return os.environ.get("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER") == "0"
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise InputError(f"the address must be HOST:PORT, ray://HOST:PORT or auto, not {quote(address)}")
    try:
        with socket.create_connection((host, port), timeout=CONNECT_SECONDS) as connection:
            if not _speaks_grpc(connection):
                raise OSError("what listens there does not answer as Ray does")
            return ipaddress.ip_address(connection.getpeername()[0]).is_loopback
    except (OSError, UnicodeError) as error:
        raise StudyError(f"cannot reach a Ray cluster at {address}: {error}") from None


def _speaks_grpc(connection: socket.socket) -> bool:
    """A gRPC server answers the HTTP/2 greeting with a frame of type 4, its settings."""
    if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
        return True
    connection.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0]))
    return connection.recv(9)[3:4] == b"\x04"
