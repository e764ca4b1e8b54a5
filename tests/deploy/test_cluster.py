"""The rendered chart, run as processes. See testkit/cluster.py."""

import contextlib
import json
import re
import shutil
from types import SimpleNamespace

import pytest
import trustme
import yaml

from testkit import booking, grammars, sounds
from testkit.chart import CHART, RELEASE, of_kind, render
from testkit.cluster import Cluster
from testkit.processes import INNER
from testkit.waiting import eventually
from tests import apps
from tests.deploy import observers
from tests.deploy.tools import needs
from trunkline.acoustic.model import DEFAULT_MODEL
from trunkline_client import Client, Turn

pytestmark = needs("helm", "redis-server")
ON_CLAIM = {"volume": {"persistentVolumeClaim": {"claimName": "speech"}}}
KIOSK = {name: text.encode() for name, text in apps.FILES.items()}
VALUES = {
    "applications": {
        "travel": {},
        "kiosk": {"configMap": "kiosk", "folders": {"lists": "kiosk-lists"}},
    },
    "telephony": {"audiosocketAllow": ["127.0.0.0/8"], "grammars": {"configMap": "grammars"}},
    "utteranceLog": {"claim": "utterances"},
    "tls": {
        "gateway": {"secret": "outer", "hostname": "voice.example.com"},
        "services": {"secret": "inner"},
    },
    "monitoring": {"podMonitor": True, "alerts": True, "dashboard": True},
    "defaults": {"drainDelaySeconds": 0},
}


def tls_secret(authority, *names):
    certificate = authority.issue_cert(*names)
    return {
        "tls.crt": b"".join(each.bytes() for each in certificate.cert_chain_pems),
        "tls.key": certificate.private_key_pem.bytes(),
        "ca.crt": authority.cert_pem.bytes(),
    }


def helm_test(cluster):
    pod = cluster.add("test")
    assert pod.process.wait(120) == 0, pod.log()
    return pod.log()


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """Seven services and Redis, with TLS everywhere, after one spoken booking."""
    folder, authority = tmp_path_factory.mktemp("cluster"), trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.crt")
    definition = KIOSK["app.yaml"].replace(b"drinks.txt", b"lists/drinks.txt")
    files = {
        "kiosk": {"app.yaml": definition, "dialog.yaml": KIOSK["dialog.yaml"]},
        "kiosk-lists": {"drinks.txt": KIOSK["drinks.txt"]},
        "grammars": {"pizza.grxml": grammars.PIZZA.read_bytes()},
        "inner": tls_secret(trustme.CA(), *(f"{RELEASE}-{name}" for name in INNER)),
    }
    with contextlib.ExitStack() as stack:
        spans = stack.enter_context(observers.rotel(folder)) if observers.HAS_ROTEL else None
        tracing = {"endpoint": f"http://{spans.endpoint}"} if spans else {}
        documents = render(VALUES | {"tracing": tracing})
        cluster = stack.enter_context(Cluster(documents, folder, files))
        names = "voice.example.com", *(f"{cluster.subnet}.{number}" for number in range(10))
        cluster.files["outer"] = tls_secret(authority.create_child_ca(), *names)
        cluster.install()
        [gateway] = cluster.of("gateway")
        client = Client(gateway.at("grpc"), api_key=cluster.api_key, ca_file=folder / "ca.crt")
        stack.enter_context(client)
        turns = [event for event, _ in booking.book(client) if isinstance(event, Turn)]
        yield SimpleNamespace(
            cluster=cluster, documents=documents, client=client, turns=turns, spans=spans
        )


def test_a_spoken_booking_is_completed_and_logged_to_the_claim(release):
    [booked] = [turn.slots for turn in release.turns[:-1] if "reference" in turn.slots]
    assert (booked["origin"], booked["destination"]) == ("BOS", "PDX")
    assert release.turns[-1].ending == "finished"
    claims = release.cluster.folder / "claims"
    assert eventually(lambda: list(claims.glob("utterances/*/*/*.flac")))


def test_every_probe_passes(release):
    for name in ("gateway", *INNER):
        [pod] = release.cluster.of(name)
        assert all(pod.passes(f"{kind}Probe") for kind in ("startup", "readiness", "liveness"))


def test_helm_test_passes(release):
    assert helm_test(release.cluster).count(": ok") == 4


def test_a_session_from_config_maps_outlives_redis_being_killed(release):
    session = release.client.take_turn("kiosk").session_id
    assert release.client.take_turn("kiosk", session, "orange juice").state == "pin"
    [redis] = release.cluster.of("redis")
    redis.kill()
    redis.run()
    redis.wait_until(lambda: redis.is_ready)
    turn = release.client.take_turn("kiosk", session, "1234")
    assert (turn.state, turn.slots["drink"]) == ("confirm", "orange juice")


def test_the_gateway_sets_its_deletion_cost(release):
    [gateway], costs = release.cluster.of("gateway"), release.cluster.api.annotations
    assert list(costs[gateway.name]) == ["controller.kubernetes.io/pod-deletion-cost"]


def test_a_real_receiver_gets_a_whole_trace(release):
    if not release.spans:
        pytest.skip("rotel is not installed")
    services = {f"trunkline-{name}" for name in ("gateway", *INNER) if name != "compound"}

    def whole_trace():
        traces = {}
        for resource, span in list(release.spans.received):
            traces.setdefault(span.trace_id, []).append((resource, span))
        for trace in traces.values():
            orphans = {s.parent_span_id for _, s in trace} - {s.span_id for _, s in trace}
            if {resource["service.name"] for resource, _ in trace} == services and orphans == {b""}:
                return trace
        return None

    trace = eventually(whole_trace)
    [root] = [span for _, span in trace if not span.parent_span_id]
    assert root.name == "turn"
    assert {resource["k8s.pod.name"] for resource, _ in trace} <= {
        pod.name for pod in release.cluster.pods
    }
    assert root.trace_id.hex() in release.cluster.of("gateway")[0].log()


def queries_of(documents, job):
    """All that the alerts, the dashboard, KEDA and the metrics adapter ask."""
    [group] = of_kind(documents, "PrometheusRule")["alerts"]["spec"]["groups"]
    alerts = [rule["expr"] for rule in group["rules"]]
    dashboard = json.loads(of_kind(documents, "ConfigMap")["dashboard"]["data"]["trunkline.json"])
    shown = [
        target["expr"].replace("$job", job).replace("$__rate_interval", "1m")
        for panel in dashboard["panels"]
        for target in panel.get("targets", ())
    ]
    keda = render(
        {"defaults": {"scaler": "keda"}, "monitoring": {"prometheusUrl": "http://prometheus"}}
    )
    scaling = [
        each["spec"]["triggers"][0]["metadata"]["query"]
        for each in of_kind(keda, "ScaledObject").values()
    ]
    return alerts, shown, scaling + list(adapter_queries())


def adapter_queries():
    """What prometheus-adapter would ask for each autoscaler's metric."""
    rules = yaml.safe_load((CHART / "files/adapter-values.yaml").read_text())["rules"]["custom"]
    scalers = of_kind(render({"defaults": {"scaler": "custom-metric"}}), "HorizontalPodAutoscaler")
    for name, scaler in scalers.items():
        metric = scaler["spec"]["metrics"][0]["pods"]["metric"]["name"]
        [rule] = (each for each in rules if each["name"]["as"] == metric)
        yield (
            rule["metricsQuery"]
            .replace("<<.Series>>", rule["seriesQuery"].partition("{")[0])
            .replace("<<.LabelMatchers>>", f'namespace="default",pod=~"{name}-.*"')
            .replace("<<.GroupBy>>", "pod")
        )


@needs("prometheus")
def test_a_real_prometheus_has_every_series_that_is_named_and_answers_every_query(
    release, tmp_path
):
    documents = release.documents
    job = observers.scrape_job(documents, release.cluster)
    alerts, shown, scaling = queries_of(documents, job["job_name"])
    rules = of_kind(documents, "PrometheusRule")["alerts"]["spec"]
    with observers.prometheus(tmp_path, job, rules) as ask:

        def answer(query):
            return ask("query", query=query)["result"]

        assert eventually(lambda: len(answer("sum_over_time(up[1m]) > 1")) == 7, OSError)
        selectors = {s for query in alerts + shown for s in re.findall(r"\w+\{.*?}", query)}
        assert [each for each in selectors | set(shown) if not answer(each)] == []
        for query in scaling:
            [found] = answer(query)
            assert float(found["value"][1]) >= 0
        [group] = ask("rules")["groups"]
        assert [rule["health"] for rule in group["rules"]] == ["ok"] * len(alerts)
        assert not answer('ALERTS{alertname=~"TrunklineDown|TrunklineServiceUnreachable"}')


def test_a_deleted_pod_exits_cleanly_and_no_log_has_a_secret(release):
    cluster = release.cluster
    secrets = [value.decode() for value in cluster.files[f"{RELEASE}-generated"].values()]
    logs = "".join(pod.log() for pod in cluster.pods)
    assert not any(text in logs for text in ("Traceback", *secrets))
    assert cluster.of("compound")[0].delete() == 0


def test_one_pod_serves_an_application_and_a_model_from_a_volume(tmp_path):
    apps.write_kiosk(tmp_path / "claims/speech/kiosk")
    shutil.copytree(DEFAULT_MODEL, tmp_path / "claims/speech/model")
    values = {
        "onePod": {"enabled": True},
        "applications": {"kiosk": ON_CLAIM | {"subPath": "kiosk"}},
        "acousticModel": ON_CLAIM | {"subPath": "model"},
        "secrets": {"apiKeys": {"name": "mine"}},
    }
    with Cluster(
        render(values), tmp_path, {"mine": {"api-keys": b"the-new-key,the-old-key"}}
    ) as cluster:
        cluster.install()
        [pod] = cluster.pods
        with Client(pod.at("grpc"), api_key="the-old-key") as client:
            assert client.recognize(sounds.wav("Yes."), "builtin:boolean").interpretation is True
            assert client.take_turn("kiosk").state == "drink"
        assert helm_test(cluster).count(": ok") == 3
