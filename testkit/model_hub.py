"""A stand-in on loopback for a model hub and a package index, which fails as it is told to."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class ModelHub(ThreadingHTTPServer):
    """`files` are by their URL's path. `fault` is None, "cut", "stall" or a status."""

    def __init__(self, files: dict[str, bytes], revision: str = "") -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files, self.revision = files, revision
        self.fault: str | int | None = None
        self.requests: list[tuple[str, str]] = []
        self.has_stalled, self.may_go_on = threading.Event(), threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"

    def __enter__(self) -> "ModelHub":
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.may_go_on.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_: object) -> None:
        """Clients are killed on purpose."""


class _Handler(BaseHTTPRequestHandler):
    server: ModelHub

    def do_HEAD(self) -> bytes:
        hub = self.server
        hub.requests.append((self.command, self.path))
        status = 200 if self.path in hub.files else 404
        status = hub.fault if isinstance(hub.fault, int) else status
        data = hub.files[self.path] if status == 200 else b""
        self.send_response(status)
        self.send_header("Content-Length", str(len(data)))
        self.send_header("Content-Type", "text/html" if self._is_page else "application/zip")
        self.send_header("ETag", f'"{hashlib.sha256(data).hexdigest()}"')
        self.send_header("X-Repo-Commit", hub.revision)
        self.end_headers()
        return data

    def do_GET(self) -> None:
        hub, data = self.server, self.do_HEAD()
        fault, half = None if self._is_page else hub.fault, len(data) // 2
        self.wfile.write(data[:half])
        if fault == "stall":
            hub.has_stalled.set()
            hub.may_go_on.wait()
        if fault != "cut":
            self.wfile.write(data[half:])

    @property
    def _is_page(self) -> bool:
        return self.path.endswith("/")

    def log_message(self, *_: object) -> None:
        pass
