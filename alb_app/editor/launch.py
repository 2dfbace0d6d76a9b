"""Starts the editor on loopback."""

import secrets
import socket
import threading
import webbrowser

import uvicorn

from alb_app.editor.guard import Guard
from alb_app.editor.routes import Start, make_app
from alb_ext import InputError


def launch(start: Start, port: int, opens_browser: bool) -> None:
    token = secrets.token_urlsafe(24)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used ({error.strerror}); choose another with --port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/{token}/"
    print(f"The editor is at {address}\nPress Ctrl+C to stop it. Your work is kept.", flush=True)
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    app = Guard(make_app(start), token)
    config = uvicorn.Config(app, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])
