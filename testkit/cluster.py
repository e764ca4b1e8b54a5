"""A stand-in for a cluster: each pod of the rendered chart is a process on a loopback address.

A container's own command and environment are used. Only what a cluster provides is substituted:
the pod's address, the names of Services, mounts, Secrets and the way to the API. The chart's
probes are run at the chart's periods, and decide what the EndpointSlices list.
"""

import base64
import contextlib
import itertools
import os
import random
import re
import signal
import subprocess
import sys
import threading
import time
import urllib.request
from collections.abc import Callable, Mapping
from pathlib import Path

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub
from prometheus_client.parser import text_string_to_metric_families

from testkit.chart import NAMESPACE, Document, of_kind
from testkit.kubernetes_api import KubernetesApi
from testkit.processes import COMMAND

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
Files = Mapping[str, bytes]


class Pod:
    def __init__(self, cluster: "Cluster", component: str, name: str, address: str) -> None:
        self.component, self.name, self.address = component, name, address
        self._cluster, self._root = cluster, cluster.folder / name
        self._spec = cluster.specs[component]
        [self._container] = self._spec["containers"]
        self.is_ready = self.is_terminating = False
        self._root.mkdir()
        for mount in self._container.get("volumeMounts", ()):
            self._mount(mount)
        self._environment = {
            key: os.environ[key] for key in ("PATH", "PYTHONPATH") if key in os.environ
        }
        for each in self._container["env"]:
            self._environment[each["name"]] = self._value(each)
        if "TRUNKLINE_HOST" in self._environment:
            self._environment["TRUNKLINE_HOST"] = address
        if self._spec["automountServiceAccountToken"]:
            self._environment["KUBECONFIG"] = str(cluster.api.kubeconfig(self._root / "kubeconfig"))
        self.run()

    def run(self) -> None:
        """Start its container, or start it again."""
        program, *rest = self._container.get("command", ["trunkline"])
        command = {
            "trunkline": COMMAND,
            "python": [sys.executable],
            "redis-server": [program, "--bind", self.address],
        }[program]
        with (self._root / "log").open("a") as log:
            self.process = subprocess.Popen(
                [*command, *rest, *map(self._substitute, self._container["args"])],
                env=self._environment,
                cwd=self._root,
                stdout=log,
                stderr=log,
            )
        self._set_ready(False)
        if "readinessProbe" in self._container:
            threading.Thread(target=self._keep_probing, args=[self.process], daemon=True).start()

    def delete(self) -> int:
        """As Kubernetes does it. Returns the exit status."""
        self.is_terminating = True
        self._cluster.publish()
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(self._spec.get("terminationGracePeriodSeconds", 30))
        self.kill()
        self._cluster.pods.remove(self)
        self._cluster.publish()
        return self.process.returncode

    def kill(self) -> None:
        self.process.send_signal(signal.SIGKILL)
        self.process.wait()

    def wait_until(self, is_so: Callable[[], object], pause: float = 0.2) -> None:
        deadline = time.monotonic() + 300
        while not is_so():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{self.name} has ended, or is stuck:\n{self.log()}")
            time.sleep(pause)

    def at(self, port: str) -> str:
        [number] = (p["containerPort"] for p in self._container["ports"] if p["name"] == port)
        return f"{self.address}:{number}"

    def log(self) -> str:
        return (self._root / "log").read_text()

    def metric(self, name: str, **labels: str) -> float:
        """The sum of its samples that have these labels."""
        with DIRECT.open(f"http://{self.at('metrics')}/metrics", timeout=30) as page:
            lines = page.read().decode().splitlines(keepends=True)
        families = text_string_to_metric_families("".join(n for n in lines if n.startswith(name)))
        samples = (sample for family in families for sample in family.samples)
        return sum(
            s.value for s in samples if s.name == name and labels.items() <= s.labels.items()
        )

    def passes(self, kind: str) -> bool:
        probe = self._container[kind]
        if "exec" in probe:
            program, *rest = probe["exec"]["command"]
            command = [program, "-h", self.address, *rest]
            return not subprocess.run(
                command, env=self._environment, capture_output=True
            ).returncode
        request = HealthCheckRequest(service=probe["grpc"].get("service", ""))
        options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
        with grpc.insecure_channel(f"{self.address}:{probe['grpc']['port']}", options) as channel:
            try:
                answer = HealthStub(channel).Check(request, probe["timeoutSeconds"])
            except grpc.RpcError:
                return False
        return answer.status == HealthCheckResponse.SERVING

    def _keep_probing(self, process: subprocess.Popen) -> None:
        """A pod that has died stays listed until its probes say so, as when its node is lost."""
        startup, readiness = self._container.get("startupProbe"), self._container["readinessProbe"]
        while startup and process.poll() is None and not self.passes("startupProbe"):
            time.sleep(startup["periodSeconds"])
        failures = 0
        while self.process is process and (process.poll() is None or self.is_ready):
            failures = 0 if self.passes("readinessProbe") else failures + 1
            if not 0 < failures < readiness["failureThreshold"]:
                self._set_ready(not failures)
            time.sleep(readiness["periodSeconds"])

    def _set_ready(self, is_ready: bool) -> None:
        if is_ready != self.is_ready:
            self.is_ready = is_ready
            self._cluster.publish()

    def _value(self, variable: Document) -> str:
        if "value" in variable:
            return self._substitute(variable["value"])
        if variable["valueFrom"] == {"fieldRef": {"fieldPath": "metadata.name"}}:
            return self.name
        reference = variable["valueFrom"]["secretKeyRef"]
        return self._cluster.files[reference["name"]][reference["key"]].decode()

    def _substitute(self, text: str) -> str:
        text = re.sub(r"\$\((\w+)\)", lambda named: self._environment[named[1]], text)
        tops = {m["mountPath"].split("/")[1] for m in self._container.get("volumeMounts", ())}
        for top in tops:
            text = re.sub(rf"(?<![^:=])/{top}\b", f"{self._root}/{top}", text)
        return self._cluster.resolve(text)

    def _mount(self, mount: Document) -> None:
        target = self._root / mount["mountPath"].lstrip("/")
        target.parent.mkdir(parents=True, exist_ok=True)
        volume = next((v for v in self._spec.get("volumes", ()) if v["name"] == mount["name"]), {})
        if source := volume.get("configMap") or volume.get("secret"):
            files = self._cluster.files[source.get("name") or source["secretName"]]
            paths = {i["key"]: i["path"] for i in source.get("items", ())} or {k: k for k in files}
            # The kubelet's own layout.
            (target / "..data").mkdir(parents=True)
            for key, path in paths.items():
                (target / "..data" / path).write_bytes(files[key])
                (target / path).symlink_to(f"..data/{path}")
        else:
            claim = volume["persistentVolumeClaim"]["claimName"] if volume else mount["name"]
            folder = self._cluster.folder / "claims" / claim / mount.get("subPath", "")
            folder.mkdir(parents=True, exist_ok=True)
            target.symlink_to(folder)


class Cluster:
    """`files` has the user's own Secrets and ConfigMaps by name. Claims are in `folder`/claims."""

    def __init__(
        self, documents: list[Document], folder: Path, files: Mapping[str, Files] | None = None
    ) -> None:
        self.folder, self.files, self.pods = folder, dict(files or {}), list[Pod]()
        for secret in of_kind(documents, "Secret").values():
            data = {key: base64.b64decode(value) for key, value in secret["data"].items()}
            self.files[secret["metadata"]["name"]] = data
        self.specs = {
            component: each["spec"].get("template", each)["spec"]
            for component, each in of_kind(documents, "Deployment", "StatefulSet", "Pod").items()
        }
        self._workloads = of_kind(documents, "Deployment", "StatefulSet")
        self._services = {
            each["metadata"]["name"]: each["spec"]
            for each in of_kind(documents, "Service").values()
        }
        self.api = KubernetesApi(NAMESPACE)
        # The ports are the chart's, so clusters that run side by side need addresses of their own.
        self.subnet, self._numbers = f"127.0.{random.randint(2, 254)}", itertools.count(1)
        self._publishing = threading.Lock()

    def install(self, replicas: int = 1) -> None:
        """Returns once every pod is ready."""
        for component in sorted(self._workloads, key=lambda c: (c != "redis", c == "gateway")):
            for _ in range(self._workloads[component]["spec"].get("replicas", replicas)):
                self.add(component)
        for pod in self.pods:
            pod.wait_until(lambda pod=pod: pod.is_ready)

    def add(self, component: str) -> Pod:
        number = next(self._numbers)
        pod = Pod(self, component, f"{component}-{number}", f"{self.subnet}.{number}")
        self.pods.append(pod)
        return pod

    def of(self, component: str) -> list[Pod]:
        return [pod for pod in self.pods if pod.component == component]

    def serving(self, component: str) -> list[Pod]:
        return [pod for pod in self.of(component) if pod.is_ready and not pod.is_terminating]

    @property
    def api_key(self) -> str:
        [keys] = (files["api-keys"] for files in self.files.values() if "api-keys" in files)
        return keys.decode().split(",")[0]

    def publish(self) -> None:
        with self._publishing:
            for name, service in self._services.items():
                ready = [pod for pod in self._selected(service) if pod.is_ready]
                self.api.set_endpoints(
                    name,
                    [pod.address for pod in ready if not pod.is_terminating],
                    [pod.address for pod in ready if pod.is_terminating],
                )

    def resolve(self, text: str) -> str:
        """A headless Service's name stands for all its pods, and another's for its first."""

        def addresses(named: re.Match[str]) -> str:
            service = self._services[named[1]]
            port = {str(p["port"]): p["targetPort"] for p in service["ports"]}[named[2]]
            found = [pod.at(port) for pod in self._selected(service)]
            return ",".join(found) if service.get("clusterIP") == "None" else found[0]

        return re.sub(rf"(?<!kubernetes://)({'|'.join(self._services)}):(\d+)", addresses, text)

    def _selected(self, service: Document) -> list[Pod]:
        labels = {
            c: w["spec"]["template"]["metadata"]["labels"] for c, w in self._workloads.items()
        }
        wanted = service["selector"].items()
        return [pod for pod in self.pods if wanted <= labels.get(pod.component, {}).items()]

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        for pod in self.pods:
            pod.kill()
            pod.is_ready = False
        self.api.__exit__()
