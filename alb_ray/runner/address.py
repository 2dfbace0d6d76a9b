"""Fails fast on an address that cannot work, since Ray would try for minutes."""

import ipaddress
import os
import socket
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from alb_ext import InputError
from alb_ext.toolkit import quote
from alb_ray.errors import StudyError

CONNECT_SECONDS = 10
_PROCESSES = Path("/proc")


def check_address(address: str) -> bool:
    """Returns whether it is on loopback."""
    if address == "auto":
        return os.environ.get("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER") == "0"
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise InputError(f"the address must be HOST:PORT, ray://HOST:PORT or auto, not {quote(address)}")
    if parts.scheme == "ray" and find_spec("grpc") is None:
        raise StudyError("a ray:// address needs Ray's client: pip install \"ray[client]==THE CLUSTER'S VERSION\"")
    is_loopback = _reach(address, host, port)
    if not parts.scheme and _runs_no_node():
        raise StudyError(not_a_node(address))
    return is_loopback


def not_a_node(address: str) -> str:
    return (
        f"This machine is not a node of the cluster at {address}. Run alb on a node or with `ray job submit`; or use "
        f"--address ray://HOST:10001; or make this machine a node with `ray start --address {address} --num-cpus 0`"
    )


def _runs_no_node() -> bool:
    """False where the processes cannot be listed."""
    for name in _PROCESSES.glob("[0-9]*/comm"):
        with suppress(OSError):
            if name.read_bytes() == b"raylet\n":
                return False
    return (_PROCESSES / "self").exists()


def _reach(address: str, host: str, port: int) -> bool:
    try:
        with socket.create_connection((host, port), timeout=CONNECT_SECONDS) as connection:
            is_loopback = ipaddress.ip_address(connection.getpeername()[0]).is_loopback
            if not _answers_in_grpc(connection):
                raise OSError("what listens there does not answer as Ray does")
            return is_loopback
    except (OSError, UnicodeError) as error:
        raise StudyError(f"cannot reach a Ray cluster at {address}: {error}") from None


def _answers_in_grpc(connection: socket.socket) -> bool:
    """A gRPC server answers the HTTP/2 greeting with a frame of type 4, its settings."""
    if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
        return True
    connection.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0]))
    return connection.recv(9)[3:4] == b"\x04"
