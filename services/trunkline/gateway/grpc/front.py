"""The public services on the gRPC port."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from trunkline.gateway.front import Gateway
from trunkline.gateway.grpc.dialog import DialogService
from trunkline.gateway.grpc.recognizer import RecognizerService
from trunkline.runtime.rpc.observed import Observed
from trunkline.runtime.settings import Decorator
from trunkline_client._proto import dialog_pb2, recognizer_pb2


@dataclass(frozen=True)
class GrpcFront:
    OPTIONS: ClassVar[Sequence[Decorator]] = ()

    def attach(self, gateway: Gateway) -> None:
        platform = gateway.platform
        for file, kind in ((recognizer_pb2, RecognizerService), (dialog_pb2, DialogService)):
            service = file.DESCRIPTOR.services_by_name[kind.__name__]
            gateway.servicers[service] = Observed(
                "gateway", service, kind(platform), None, platform.admission.pressure
            )
