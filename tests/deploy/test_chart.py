import base64
import functools
import json
import re
import tomllib

import pytest
import yaml

from testkit import chart
from testkit.chart import CHART, of_kind, render
from tests.deploy.tools import needs
from trunkline.application import catalog
from trunkline.cli.serve.command import PORTS, serve

pytestmark = needs("helm")
ROOT = CHART.parent.parent
PROFILES = {"default": {}} | {
    path.name.removesuffix("-values.yaml"): yaml.safe_load(path.read_text())
    for path in sorted(CHART.glob("ci/*-values.yaml"))
}
CUSTOM_KINDS = ("ScaledObject", "PodMonitor", "PrometheusRule")
SECRETS = {
    f"TRUNKLINE_{name}"
    for name in ("API_KEYS", "REDIS_PASSWORD", "TWILIO_AUTH_TOKEN", "WEBHOOK_SECRET")
}
every_profile = pytest.mark.parametrize("profile", PROFILES)


@functools.cache
def rendered(profile):
    return render(PROFILES[profile])


def pods(documents, kinds=("Deployment",)):
    return {
        name: each["spec"].get("template", each)
        for name, each in of_kind(documents, *kinds).items()
    }


def environment(pod):
    return {v["name"]: v.get("value", v) for v in pod["spec"]["containers"][0]["env"]}


@every_profile
def test_helm_lints_it(profile):
    assert "0 chart(s) failed" in chart.helm("lint", "--strict", CHART, values=PROFILES[profile])


@pytest.mark.parametrize("version", ["1.27", "1.37"])
def test_every_profile_fits_the_schemas_of_kubernetes(version):
    validate = pytest.importorskip("kubernetes_validate").validate
    distinct = {json.dumps(each): each for profile in PROFILES for each in rendered(profile)}
    for document in distinct.values():
        if document["kind"] not in CUSTOM_KINDS:
            assert validate(document, version, strict=True) == version


@every_profile
def test_every_variable_is_one_that_serve_reads_and_secrets_go_by_reference(profile):
    known = {option.envvar for option in serve.params} | SECRETS
    for pod in pods(rendered(profile)).values():
        variables = environment(pod)
        assert {name for name in variables if name.startswith("TRUNKLINE_")} <= known
        assert all("secretKeyRef" in variables[n]["valueFrom"] for n in SECRETS & set(variables))
        drain = int(variables["TRUNKLINE_DRAIN_DELAY"]) + int(variables["TRUNKLINE_DRAIN_SECONDS"])
        assert pod["spec"]["terminationGracePeriodSeconds"] > drain


@every_profile
def test_a_deployment_has_replicas_or_one_scaler(profile):
    documents = rendered(profile)
    scalers = [each["spec"] for each in documents if "scaleTargetRef" in each.get("spec", {})]
    for deployment in of_kind(documents, "Deployment").values():
        own = [s for s in scalers if s["scaleTargetRef"]["name"] == deployment["metadata"]["name"]]
        assert len(own) + ("replicas" in deployment["spec"]) == 1


def test_an_optional_service_inside_the_gateway_has_no_pods_and_no_address():
    documents = render({"insideGateway": ["compound"]})
    assert (
        "compound"
        not in str([d for d in documents if d["kind"] not in ("ConfigMap", "Pod")]).lower()
    )
    assert environment(pods(documents)["gateway"])["TRUNKLINE_DIALOG_ADDRESS"].endswith(":50057")


def test_whisper_has_pods_only_when_a_transcriber_is_named():
    assert "whisper" not in pods(rendered("default"))
    found = pods(render({"transcribers": ["whisper-tiny", "whisper-small"]}))
    assert environment(found["whisper"])["TRUNKLINE_TRANSCRIBER"] == "whisper-tiny whisper-small"
    assert environment(found["gateway"])["TRUNKLINE_WHISPER_ADDRESS"].endswith(":50058")
    assert "TRUNKLINE_TRANSCRIBER" not in environment(found["gateway"])


def test_keda_keeps_a_minimum_and_does_not_take_a_lost_metric_for_no_load():
    scalers = of_kind(rendered("keda"), "ScaledObject")
    assert set(scalers) == set(PORTS) - {"compound", "whisper"}
    for each in scalers.values():
        assert each["spec"]["fallback"]["replicas"] >= each["spec"]["minReplicaCount"] == 2
        assert each["spec"]["triggers"][0]["metadata"]["ignoreNullValues"] == "false"


@every_profile
def test_pods_are_confined_and_only_a_gateway_with_a_role_has_a_token(profile):
    documents = rendered(profile)
    accounts = {each["metadata"]["name"] for each in of_kind(documents, "ServiceAccount").values()}
    for name, pod in pods(documents, ("Deployment", "StatefulSet", "Pod")).items():
        spec, [container] = pod["spec"], pod["spec"]["containers"]
        assert spec["securityContext"]["runAsNonRoot"]
        assert container["securityContext"]["readOnlyRootFilesystem"]
        assert spec["enableServiceLinks"] is False
        assert spec["automountServiceAccountToken"] == (name in of_kind(documents, "Role"))
        assert name == "test" or spec["serviceAccountName"] in accounts
        mounted = {mount["name"] for mount in container.get("volumeMounts", [])} - {"data"}
        assert sorted(volume["name"] for volume in spec.get("volumes", [])) == sorted(mounted)


@pytest.mark.parametrize(
    ("values", "rights"),
    [
        ({}, {"endpointslices": ["list", "watch"], "pods": ["patch"]}),
        ({"podDeletionCost": False}, {"endpointslices": ["list", "watch"]}),
        ({"discovery": "dns"}, {"pods": ["patch"]}),
        (PROFILES["no-api"], {}),
        (PROFILES["one-pod"], {}),
    ],
)
def test_the_gateway_has_only_the_rights_that_it_uses(values, rights):
    documents = render(values)
    rules = [rule for role in of_kind(documents, "Role").values() for rule in role["rules"]]
    assert {rule["resources"][0]: rule["verbs"] for rule in rules} == rights
    variables = environment(pods(documents)["gateway"])
    assert ("TRUNKLINE_POD_NAME" in variables) == ("pods" in rights)
    watches = variables.get("TRUNKLINE_LM_ADDRESS", "").startswith("kubernetes://")
    assert watches == ("endpointslices" in rights)


def admitted(documents):
    def caller(peer):
        labels = peer.get("podSelector", {}).get("matchLabels", {})
        names = (labels.get(f"app.kubernetes.io/{key}") for key in ("component", "name"))
        return next(filter(None, names), peer.get("ipBlock", {}).get("cidr", "namespace"))

    found = {}
    for name, policy in of_kind(documents, "NetworkPolicy").items():
        for rule in policy["spec"]["ingress"]:
            for port in rule["ports"]:
                found.setdefault((name, port["port"]), set()).update(map(caller, rule["from"]))
    return found


def test_network_policies_name_their_callers():
    outside = {"test", "198.51.100.0/24"}
    assert admitted(rendered("everything")) == {
        **{(name, port): {"gateway"} for name, port in PORTS.items()},
        **{(name, 9090): {"prometheus"} for name in PORTS},
        ("gateway", 50051): outside,
        ("gateway", 8080): outside,
        ("gateway", 9092): outside | {"192.0.2.0/24"},
        ("redis", 6379): {"gateway", "dialog"},
    }


def test_an_empty_list_of_peers_admits_nobody():
    found = admitted(render({"networkPolicy": {"callers": [], "prometheus": []}}))
    assert found["gateway", 50051] == {"test"}
    assert not any(port == 9090 for _, port in found)


def test_each_secret_reaches_only_the_services_that_need_it():
    holders = {
        secret: {n for n, pod in pods(rendered("everything")).items() if secret in environment(pod)}
        for secret in SECRETS
    }
    assert holders == {
        "TRUNKLINE_API_KEYS": set(PORTS),
        "TRUNKLINE_REDIS_PASSWORD": {"gateway", "dialog"},
        "TRUNKLINE_TWILIO_AUTH_TOKEN": {"gateway"},
        "TRUNKLINE_WEBHOOK_SECRET": {"gateway"},
    }


def test_secrets_are_generated_unless_they_are_named():
    first, second = (
        of_kind(rendered(p), "Secret")["generated"]["data"] for p in ("default", "keda")
    )
    assert set(first) == {"api-keys", "redis-password"}
    assert len({base64.b64decode(value) for value in (*first.values(), *second.values())}) == 4
    assert not of_kind(rendered("no-api"), "Secret", "StatefulSet")


def test_by_default_no_console_no_audiosocket_and_no_utterance_log():
    variables = environment(pods(rendered("default"))["gateway"])
    assert variables["TRUNKLINE_CONSOLE"] == "false"
    assert not {"TRUNKLINE_AUDIOSOCKET_PORT", "TRUNKLINE_UTTERANCE_LOG"} & set(variables)


def test_one_pod_is_one_pod():
    [pod] = pods(rendered("one-pod"), ("Deployment", "StatefulSet")).values()
    assert pod["spec"]["containers"][0]["args"] == ["serve"]
    assert not any(re.search("REDIS|ADDRESS", name) for name in environment(pod))


def test_a_new_version_leaves_redis_running():
    before, after = (
        pods(documents, ("StatefulSet",))
        for documents in (rendered("default"), render({"image": {"tag": "next"}}))
    )
    assert before == after
    assert "0.1.0" not in json.dumps(before)


def test_a_services_own_settings_win_also_when_they_are_empty():
    source = {"valueFrom": {"fieldRef": {"fieldPath": "status.podIP"}}}
    defaults = {"tolerations": [{"operator": "Exists"}], "env": {"A": 'x: "y"\n', "B": 10**7}}
    own = {"tolerations": [], "drainDelaySeconds": 0, "env": {"A": "", "TRUNKLINE_HOST": source}}
    found = pods(render({"defaults": defaults, "services": {"lm": own}}))
    lm, rerank = environment(found["lm"]), environment(found["rerank"])
    assert (lm["A"], lm["B"], lm["TRUNKLINE_DRAIN_DELAY"]) == ("", "10000000", "0")
    assert lm["TRUNKLINE_HOST"]["valueFrom"] == source["valueFrom"]
    assert (rerank["A"], rerank["TRUNKLINE_HOST"]) == ('x: "y"\n', "0.0.0.0")
    assert ["tolerations" in found[name]["spec"] for name in ("lm", "rerank")] == [False, True]


def test_the_chart_agrees_with_the_package():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    documents = render({"applications": {name: {} for name in catalog.shipped()}})
    for name, pod in pods(documents).items():
        assert pod["spec"]["containers"][0]["image"] == f"trunkline:{version}"
        assert environment(pod)["TRUNKLINE_PORT"] == str(PORTS[name])


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("maxCall=5", "maxCall"),
        ("services.lm.minReplica=3", "minReplica"),
        ("services.language.scaler=cpu", "language"),
        ("services.lm.resources.limits.memroy=1Gi", "memroy"),
        ("defaults.scaler=hpa", "scaler"),
        ("defaults.minReplicas=0", "minReplicas"),
        ("image.repository=trunkline:1", "repository"),
        ("secrets.apiKeys.value=hunter2", "value"),
        ("applications.bistro.subPath=bistro", "volume"),
        ("networkPolicy.callers[0].podselector.matchLabels.a=b", "podselector"),
        ("services.lm.minReplicas=11", "services.lm: minReplicas is 11, which is more than"),
        ("services.lm.replicas=3", "services.lm.replicas has no effect under the scaler cpu"),
        ("defaults.replicas=3", "defaults.replicas has no effect"),
        ("services.lm.scaler=keda", "needs monitoring.prometheusUrl"),
        ("services.lm.resources.requests.cpu=null", "needs resources.requests.cpu"),
        ("services.gateway.scaler=custom-metric,maxCalls=30", "less than maxCalls"),
        ("defaults.env.TRUNKLINE_API_KEYS=hunter2", "Name a Secret"),
        ("redis.url=redis://:hunter2@redis:6379", "redis.url holds a password"),
        ("onePod.enabled=true,onePod.replicas=2", "needs redis.url"),
        ("onePod.enabled=true,tls.services.secret=tls", "no use with onePod"),
        ("applications.bistro.backend=bistro:50060", "applications.bistro needs a configMap"),
        ("acousticModel.configMap=a,acousticModel.volume.nfs.path=/", "both a configMap and"),
        ("defaultApplication=bistro", "not under `applications`"),
        ("tls.gateway.secret=tls", "a hostname"),
        ("secrets.webhookSecret.name=hook", "telephony.webhookUrl"),
        ("expose.type=LoadBalancer", "admits nobody from outside"),
    ],
)
def test_typos_and_impossible_mixes_are_refused(setting, message):
    with pytest.raises(chart.RefusedError, match=re.escape(message)) as caught:
        render({}, f"--set={setting}")
    assert "hunter2" not in str(caught.value)


def test_a_release_name_that_no_service_can_have_is_refused():
    with pytest.raises(chart.RefusedError, match="starts with a letter"):
        chart.helm("template", "1st", CHART, values={})


def test_the_values_in_the_docs_render():
    page = (ROOT / "docs/operations/kubernetes.md").read_text()
    examples = re.findall(r"```yaml\n# values.yaml\n(.*?)```", page, re.DOTALL)
    assert examples
    for example in examples:
        assert render(yaml.safe_load(example))
