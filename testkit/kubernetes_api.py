"""A stand-in for the Kubernetes API server, on loopback: EndpointSlices, and patches to pods."""

import contextlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

TOKEN = "a-service-account-token"
_LABEL = "kubernetes.io/service-name"
_PATCH_TYPES = ("application/merge-patch+json", "application/strategic-merge-patch+json")


class KubernetesApi:
    """Give the file that `kubeconfig` writes to a process as KUBECONFIG."""

    def __init__(self, namespace: str = "default") -> None:
        self.namespace = namespace
        self.annotations: dict[str, dict[str, str]] = {}
        """By the pod's name."""
        self.is_down = False
        self.lists = 0
        self._slices: dict[str, dict] = {}
        self._events: list[dict] = []
        self._oldest = 0
        self._changed = threading.Condition()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.api = self
        threading.Thread(target=self._server.serve_forever, args=[0.05], daemon=True).start()

    def kubeconfig(self, path: Path) -> Path:
        context = {"cluster": "local", "user": "gateway", "namespace": self.namespace}
        server = {"server": f"http://127.0.0.1:{self._server.server_port}"}
        config = {
            "current-context": "local",
            "contexts": [{"name": "local", "context": context}],
            "clusters": [{"name": "local", "cluster": server}],
            "users": [{"name": "gateway", "user": {"token": TOKEN}}],
        }
        path.write_text(json.dumps(config))
        return path

    def set_endpoints(self, service: str, ready=(), terminating=(), part: str = "a") -> None:
        """A Service may have several slices, which `part` tells apart."""
        states = {host: {"ready": True, "serving": True} for host in ready}
        states |= {h: {"ready": False, "serving": True, "terminating": True} for h in terminating}
        endpoints = [{"addresses": [h], "conditions": state} for h, state in states.items()]
        name = f"{service}-{part}"
        with self._changed:
            kind = "MODIFIED" if name in self._slices else "ADDED"
            self._slices[name] = {
                "kind": "EndpointSlice",
                "apiVersion": "discovery.k8s.io/v1",
                "metadata": {"name": name, "labels": {_LABEL: service}},
                "addressType": "IPv4",
                "endpoints": endpoints or None,
            }
            self._publish(kind, self._slices[name])

    def delete(self, service: str, part: str = "a") -> None:
        with self._changed:
            self._publish("DELETED", self._slices.pop(f"{service}-{part}"))

    def expire(self) -> None:
        """Forget the history, so that every watch gets 410 Gone."""
        with self._changed:
            self._publish("BOOKMARK", {"metadata": {}})
            self._oldest = len(self._events)
            self._changed.notify_all()

    def __enter__(self) -> "KubernetesApi":
        return self

    def __exit__(self, *_: object) -> None:
        self.is_down = True
        self._server.shutdown()
        self._server.server_close()

    def listing(self, service: str) -> dict:
        with self._changed:
            self.lists += 1
            items = [each for each in self._slices.values() if _is_of(each, service)]
            return {"metadata": {"resourceVersion": str(len(self._events))}, "items": items}

    def watch(self, service: str, version: int, seconds: float):
        end = time.monotonic() + seconds
        while not self.is_down and time.monotonic() < end:
            with self._changed:
                if version == len(self._events):
                    self._changed.wait(0.1)
                has_expired, events = version < self._oldest, self._events[version:]
            if has_expired:
                gone = {"kind": "Status", "code": 410, "reason": "Expired", "message": "too old"}
                yield {"type": "ERROR", "object": gone}
                return
            version += len(events)
            yield from (event for event in events if _is_of(event["object"], service))

    def _publish(self, kind: str, changed: dict) -> None:
        metadata = changed["metadata"] | {"resourceVersion": str(len(self._events) + 1)}
        self._events.append({"type": kind, "object": changed | {"metadata": metadata}})
        self._changed.notify_all()


def _is_of(changed: dict, service: str) -> bool:
    return changed["metadata"].get("labels", {}).get(_LABEL) == service


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self) -> None:
        api, url = self.server.api, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        service = query.get("labelSelector", "").removeprefix(f"{_LABEL}=")
        slices = f"/apis/discovery.k8s.io/v1/namespaces/{api.namespace}/endpointslices"
        if self._is_refused(url.path == slices):
            return
        if query.get("watch", "").lower() != "true":
            self._reply(200, api.listing(service))
            return
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Transfer-Encoding", "chunked")
        self.send_header("Connection", "close")
        self.end_headers()
        version, seconds = int(query["resourceVersion"]), float(query["timeoutSeconds"])
        with contextlib.suppress(OSError):
            for event in api.watch(service, version, seconds):
                line = json.dumps(event).encode() + b"\n"
                self.wfile.write(b"%x\r\n%s\r\n" % (len(line), line))
            self.wfile.write(b"" if api.is_down else b"0\r\n\r\n")

    def do_PATCH(self) -> None:
        api, (folder, _, pod) = self.server.api, urlsplit(self.path).path.rpartition("/")
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self._is_refused(folder == f"/api/v1/namespaces/{api.namespace}/pods"):
            return
        if self.headers["Content-Type"] not in _PATCH_TYPES:
            self._reply(415, {})
            return
        api.annotations.setdefault(pod, {}).update(body["metadata"]["annotations"])
        self._reply(200, {"kind": "Pod", "metadata": {"name": pod}})

    def _is_refused(self, is_allowed: bool) -> bool:
        is_known = self.headers["Authorization"] == f"Bearer {TOKEN}"
        status = 503 if self.server.api.is_down else 200 if is_known and is_allowed else 403
        if status != 200:
            self._reply(status, {"kind": "Status", "code": status})
        return status != 200

    def _reply(self, status: int, body: dict) -> None:
        data = json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_: object) -> None:
        pass
