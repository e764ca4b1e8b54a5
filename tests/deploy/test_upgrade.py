"""What the chart looks up in the cluster, from an API server that has only those objects."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

from testkit.chart import of_kind, render
from tests.deploy.tools import needs

pytestmark = needs("helm")
VALUES = {
    "applications": {"bistro": {"configMap": "bistro"}},
    "tls": {"services": {"secret": "inner"}},
}
FLAGS = ("--dry-run=server", "--is-upgrade", "--disable-openapi-validation")


def discovery():
    """The paths at which a client learns of the kinds that the chart uses."""
    kinds = {"v1": {"ConfigMap"}}
    for document in render(VALUES):
        kinds.setdefault(document["apiVersion"], set()).add(document["kind"])
    groups = [
        {"name": name.split("/")[0], "versions": [{"groupVersion": name, "version": name[-2:]}]}
        for name in kinds.keys() - {"v1"}
    ]
    paths = {
        "/version": {"major": "1", "minor": "37", "gitVersion": "v1.37.0"},
        "/api": {"versions": ["v1"]},
        "/apis": {"groups": groups},
    }
    for name, own in kinds.items():
        resources = [{"name": f"{k.lower()}s", "kind": k, "namespaced": True} for k in own]
        path = "/api/v1" if name == "v1" else f"/apis/{name}"
        paths[path] = {"groupVersion": name, "resources": resources}
    return paths


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        found = self.server.paths.get(urlsplit(self.path).path)
        self.send_response(200 if found else 404)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(found or {"kind": "Status", "code": 404}).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def render_beside(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        cluster = {"server": f"http://127.0.0.1:{server.server_port}"}
        config = {
            "current-context": "local",
            "contexts": [{"name": "local", "context": {"cluster": "local"}}],
            "clusters": [{"name": "local", "cluster": cluster}],
        }
        (tmp_path / "config").write_text(json.dumps(config))

        def rendered(*objects):
            server.paths = discovery() | {
                f"/api/v1/namespaces/default/{o['kind'].lower()}s/{o['metadata']['name']}": o
                for o in objects
            }
            return render(VALUES, *FLAGS, kubeconfig=tmp_path / "config")

        yield rendered
        server.shutdown()


def test_an_upgrade_keeps_the_generated_secrets_and_replaces_no_pod(render_beside):
    installed = render_beside()
    assert render_beside(of_kind(installed, "Secret")["generated"]) == installed


def test_an_upgrade_replaces_the_pods_whose_files_have_changed(render_beside):
    def deployments(text, version):
        files = {"kind": "ConfigMap", "metadata": {"name": "bistro"}, "data": {"app.yaml": text}}
        tls = {"kind": "Secret", "metadata": {"name": "inner", "resourceVersion": version}}
        return of_kind(
            render_beside(*({"apiVersion": "v1"} | o for o in (files, tls))), "Deployment"
        )

    before, edited, renewed = deployments("a", "1"), deployments("b", "1"), deployments("a", "2")
    assert [name for name in before if before[name] != edited[name]] == ["gateway"]
    assert all(before[name] != renewed[name] for name in before)
