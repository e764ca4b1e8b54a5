"""What an operator's tools see of a server."""

import json
import urllib.request

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc
from prometheus_client.parser import text_string_to_metric_families


def metric(server, name, **labels):
    """The sum of the series that have these labels."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{server.address_of('metrics')}/metrics", timeout=30) as reply:
        families = text_string_to_metric_families(reply.read().decode())
    samples = [s for family in families for s in family.samples if s.name == f"trunkline_{name}"]
    return sum(s.value for s in samples if labels.items() <= s.labels.items())


def is_serving(server, service=""):
    with grpc.insecure_channel(server.address_of("health")) as channel:
        request = health_pb2.HealthCheckRequest(service=service)
        answer = health_pb2_grpc.HealthStub(channel).Check(request, timeout=30)
    return answer.status == answer.SERVING


def records(server):
    return [json.loads(line) for line in server.log().splitlines()]
