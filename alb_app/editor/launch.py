"""Starts the editor on loopback."""

import secrets
import socket
import threading
import webbrowser
from pathlib import Path

import uvicorn

from alb_app.editor.guard import Guard
from alb_app.editor.routes import make_app
from alb_app.editor.sheets import Upload
from alb_app.editor.work import Work
from alb_ext import InputError


def launch(file: Path | None, port: int, opens_browser: bool) -> None:
    upload = None if file is None else Upload.of(file)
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
    app = Guard(make_app(upload, Work(file, upload)), token)
    config = uvicorn.Config(app, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])
