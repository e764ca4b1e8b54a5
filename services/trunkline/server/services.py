"""The services of the table, each in this process or in others."""

import contextlib
import functools
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from trunkline.application.catalog import Catalog
from trunkline.recognition.pipeline import Pipeline
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.errors import UnimplementedError
from trunkline.runtime.rpc.discovery import discovery
from trunkline.runtime.rpc.load import Cores, Pressure
from trunkline.runtime.rpc.observed import Observed
from trunkline.runtime.rpc.pool import Pool
from trunkline.runtime.rpc.remote import Remote
from trunkline.runtime.rpc.replica import Credentials, Replica
from trunkline.server.rehearsal import Rehearsal
from trunkline.server.table import SERVICES, ServiceSettings


class Services:
    """Each is an attribute, made on first use. It runs here, unless `addresses` names it."""

    def __init__(
        self,
        model: Path | None = None,
        encoder: Path | None = None,
        *,
        catalog: Catalog | None = None,
        addresses: Mapping[str, str] | None = None,
        credentials: Credentials | None = None,
        has_second_pass: bool = True,
        **settings: Any,
    ) -> None:
        """`credentials` are shown to those at `addresses`. The rest are `ServiceSettings`."""
        self.settings = ServiceSettings(model, encoder, **settings)
        self.pipeline = Pipeline(self, catalog or Catalog(), has_second_pass)
        self.pressure, self._cores = Pressure(), Cores(usable_cpus())
        self._making = threading.RLock()
        shown = credentials or Credentials()
        self._pools = {
            name: Pool(name, SERVICES[name].descriptor, discovery(name, given), shown)
            for name, given in (addresses or {}).items()
        }
        for name, pool in self._pools.items():
            setattr(self, name, Remote(name, SERVICES[name].descriptor, pool, self.pressure))

    def __getattr__(self, name: str) -> Any:
        if name not in SERVICES:
            raise AttributeError(name)
        with self._making:
            if name not in vars(self):
                self.put(name, SERVICES[name].make(self.settings))
        return vars(self)[name]

    def put(self, name: str, servicer: object) -> None:
        """Run this as the service, as training does with a model that is not saved yet."""
        service = SERVICES[name]
        cores = self._cores if service.computes else None
        setattr(self, name, Observed(name, service.descriptor, servicer, cores, self.pressure))

    def load(self, names: Iterable[str]) -> None:
        """Load models and compiled code now, so that the first call is as quick as the rest."""
        for name in names:
            getattr(getattr(self, name), "warm_up", lambda: None)()

    @contextlib.contextmanager
    def connected(self, rehearsal: Rehearsal | None = None) -> Iterator[None]:
        """Follow the other processes' replicas. Each new one is sent its part of the rehearsal."""

        def warm_up(name: str, replica: Replica) -> None:
            for service, method, request, attachments in rehearsal.run() if rehearsal else ():
                # A replica of an older release is warm once it has done all that it can.
                with contextlib.suppress(UnimplementedError):
                    if service == name:
                        getattr(self, name).send_to(replica, method, request, attachments)

        for name, pool in self._pools.items():
            pool.start(functools.partial(warm_up, name))
        try:
            yield
        finally:
            for pool in self._pools.values():
                pool.stop()

    @property
    def is_connected(self) -> bool:
        """Whether each service that is elsewhere, and not optional, has had a warm replica."""
        return all(
            pool.has_been_warm or SERVICES[name].is_optional for name, pool in self._pools.items()
        )
