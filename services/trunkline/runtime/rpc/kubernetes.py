"""All that Trunkline asks of the Kubernetes API: to watch EndpointSlices, and to mark its pod."""

import functools
import json
import logging
import os
import random
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from kubernetes import client, config, watch

from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc.access import address
from trunkline.runtime.rpc.discovery import Failures, Found

DELETION_COST = "controller.kubernetes.io/pod-deletion-cost"
COST_SECONDS = 10.0
"""Each change is a write to the cluster's store, so they are spaced out."""
_WATCH_SECONDS, _TIMEOUT_SECONDS = 60, 5
_FIRST_RETRY_SECONDS, _LAST_RETRY_SECONDS = 0.25, 3.0
_GONE = 410
_NAMESPACE_FILE = Path("/var/run/secrets/kubernetes.io/serviceaccount/namespace")
_log = logging.getLogger(__name__)


@functools.cache
def _cluster() -> tuple[Any, str]:
    """Its settings, and our namespace. A user's default cluster is never taken unasked."""
    settings = client.Configuration()
    try:
        if path := os.environ.get("KUBECONFIG"):
            config.load_kube_config(path, client_configuration=settings)
            namespace = config.list_kube_config_contexts(path)[1]["context"].get("namespace")
        else:
            config.load_incluster_config(settings)
            namespace = _NAMESPACE_FILE.read_text().strip()
    except Exception as error:  # Its YAML, file and own errors share no other base class.
        raise InputError(
            f"The Kubernetes API cannot be found ({type(error).__name__}). Run in a pod that has "
            "its service account's token, or set KUBECONFIG."
        ) from None
    settings.retries = False
    return settings, namespace or "default"


def _cause(error: Exception) -> str:
    status = getattr(error, "status", None)
    return f"the Kubernetes API gave {f'status {status}' if status else type(error).__name__}"


class EndpointSlices:
    def __init__(self, service: str, name: str, namespace: str, port: int) -> None:
        settings, own = _cluster()
        self._api = client.DiscoveryV1Api(client.ApiClient(settings))
        self._namespace, self._selector = namespace or own, f"kubernetes.io/service-name={name}"
        self._host, self._port = f"{name}.{namespace}" if namespace else name, port
        self._failures = Failures(service)

    def follow(self, found: Found, stop: threading.Event) -> None:
        pause = _FIRST_RETRY_SECONDS
        while not stop.is_set():
            began = time.monotonic()
            try:
                self._list_and_watch(found, stop)
            except Exception as error:  # urllib3's and the client's errors share no other base.
                is_usual = stop.is_set() or getattr(error, "status", 0) == _GONE
                self._failures.note("" if is_usual else _cause(error))
            has_lasted = time.monotonic() - began > _TIMEOUT_SECONDS
            pause = _FIRST_RETRY_SECONDS if has_lasted else min(2 * pause, _LAST_RETRY_SECONDS)
            stop.wait(pause * random.uniform(0.5, 1))

    def _list_and_watch(self, found: Found, stop: threading.Event) -> None:
        """As plain JSON: the client's models refuse the null `endpoints` of an empty slice."""
        ask = functools.partial(self._api.list_namespaced_endpoint_slice, self._namespace)
        answer = ask(
            label_selector=self._selector, _preload_content=False, _request_timeout=_TIMEOUT_SECONDS
        )
        listed = json.loads(answer.data)
        slices = {each["metadata"]["name"]: each for each in listed.get("items") or ()}
        version = listed["metadata"]["resourceVersion"]
        found(self._addresses(slices))
        self._failures.note("")
        while not stop.is_set():
            began = time.monotonic()
            for event in watch.Watch(return_type="object").stream(
                self._api.list_namespaced_endpoint_slice,
                self._namespace,
                label_selector=self._selector,
                resource_version=version,
                allow_watch_bookmarks=True,
                timeout_seconds=_WATCH_SECONDS,
                # A connection that died in silence would otherwise be read for ever.
                _request_timeout=(_TIMEOUT_SECONDS, _WATCH_SECONDS + _TIMEOUT_SECONDS),
            ):
                if event is None:
                    continue
                changed = event["raw_object"]
                version = changed["metadata"]["resourceVersion"]
                if event["type"] == "DELETED":
                    slices.pop(changed["metadata"]["name"], None)
                elif event["type"] != "BOOKMARK":
                    slices[changed["metadata"]["name"]] = changed
                found(self._addresses(slices))
            time.sleep(max(began + _FIRST_RETRY_SECONDS - time.monotonic(), 0))

    def _addresses(self, slices: dict[str, Any]) -> dict[str, str]:
        """The ready ones. Failing those, any that still serve while they shut down."""
        endpoints = [
            (endpoint["addresses"][0], endpoint.get("conditions") or {})
            for each in slices.values()
            for endpoint in each.get("endpoints") or ()
        ]
        ready = [host for host, state in endpoints if state.get("ready") is not False]
        serving = [host for host, state in endpoints if state.get("serving")]
        return {address(host, self._port): self._host for host in ready or serving}


class DeletionCost:
    """When a Deployment shrinks, the pods with the lowest cost go first."""

    def __init__(self, pod: str) -> None:
        settings, self._namespace = _cluster()
        self._api, self._pod = client.CoreV1Api(client.ApiClient(settings)), pod

    def follow(self, calls: Callable[[], int]) -> None:
        """Runs for ever."""
        told, last_cause = 0, ""
        while True:
            if (count := calls()) == told:
                time.sleep(COST_SECONDS / 10)
                continue
            try:
                self._api.patch_namespaced_pod(
                    self._pod,
                    self._namespace,
                    {"metadata": {"annotations": {DELETION_COST: str(count)}}},
                    _preload_content=False,
                    _request_timeout=_TIMEOUT_SECONDS,
                ).read()
                told, last_cause = count, ""
            except Exception as error:
                if _cause(error) != last_cause:
                    _log.warning("The pod's deletion cost cannot be set: %s", _cause(error))
                last_cause = _cause(error)
            time.sleep(COST_SECONDS)
