"""A real Prometheus and a real OTLP receiver, on loopback."""

import contextlib
import json
import subprocess
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from importlib import resources, util

import grpc
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2 as otlp
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2_grpc as otlp_grpc

from testkit.chart import of_kind
from testkit.cluster import DIRECT
from testkit.processes import free_port

HAS_ROTEL = util.find_spec("rotel") is not None


def free_address():
    return f"127.0.0.1:{free_port()}"


@contextlib.contextmanager
def running(command, log):
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as child:
        try:
            yield
        finally:
            child.kill()


class Spans(otlp_grpc.TraceServiceServicer):
    """What rotel has received and passed on, each with its resource's attributes."""

    def __init__(self):
        self.received, self.endpoint = [], free_address()

    def Export(self, request, context):  # noqa: N802
        for each in request.resource_spans:
            resource = {a.key: a.value.string_value for a in each.resource.attributes}
            self.received += [(resource, s) for scope in each.scope_spans for s in scope.spans]
        return otlp.ExportTraceServiceResponse()


@contextlib.contextmanager
def rotel(folder):
    spans, sink = Spans(), grpc.server(ThreadPoolExecutor(1))
    otlp_grpc.add_TraceServiceServicer_to_server(spans, sink)
    port = sink.add_insecure_port("127.0.0.1:0")
    sink.start()
    command = [
        *(resources.files("rotel") / "rotel-agent", "start", "--exporter=otlp"),
        f"--otlp-grpc-endpoint={spans.endpoint}",
        f"--otlp-http-endpoint={free_address()}",
        f"--otlp-exporter-endpoint=http://127.0.0.1:{port}",
    ]
    with running(command, folder / "rotel.log"):
        yield spans
    sink.stop(0)


def scrape_job(documents, cluster):
    """What the Prometheus Operator makes of a PodMonitor, with the pods listed and not found."""
    monitor = of_kind(documents, "PodMonitor")["metrics"]
    [endpoint], metadata = monitor["spec"]["podMetricsEndpoints"], monitor["metadata"]
    targets = []
    for name, deployment in of_kind(documents, "Deployment").items():
        [pod], labels = cluster.of(name), deployment["spec"]["template"]["metadata"]["labels"]
        if monitor["spec"]["selector"]["matchLabels"].items() <= labels.items():
            found = {
                "__meta_kubernetes_pod_label_" + key.replace(".", "_").replace("/", "_"): value
                for key, value in labels.items()
            }
            own = {"namespace": metadata["namespace"], "pod": pod.name}
            targets.append({"targets": [pod.at(endpoint["port"])], "labels": found | own})
    return {
        "job_name": f"{metadata['namespace']}/{metadata['name']}",
        "static_configs": targets,
        "relabel_configs": [
            {"source_labels": rule["sourceLabels"], "target_label": rule["targetLabel"]}
            for rule in endpoint["relabelings"]
        ],
    }


@contextlib.contextmanager
def prometheus(folder, job, rules):
    """Gives a function that asks its HTTP API."""
    config = {
        "global": {"scrape_interval": "1s", "evaluation_interval": "1s"},
        "scrape_configs": [job],
        "rule_files": ["rules.json"],
    }
    (folder / "prometheus.json").write_text(json.dumps(config))
    (folder / "rules.json").write_text(json.dumps(rules))
    address = free_address()

    def ask(path, **parameters):
        url = f"http://{address}/api/v1/{path}?{urllib.parse.urlencode(parameters)}"
        with DIRECT.open(url, timeout=30) as answer:
            return json.load(answer)["data"]

    command = [
        "prometheus",
        f"--config.file={folder}/prometheus.json",
        f"--storage.tsdb.path={folder}/series",
        f"--web.listen-address={address}",
    ]
    with running(command, folder / "prometheus.log"):
        yield ask
