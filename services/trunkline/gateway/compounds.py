"""The gateway's use of the compound service: a public call, and a step before parsing."""

import functools

from trunkline.application.catalog import Catalog
from trunkline.application.definition import Application
from trunkline.bundle import Bundle, read_bundle
from trunkline.errors import InputError, ModelError
from trunkline.gateway.backends import Backends
from trunkline.grammar.problems import shown
from trunkline.packages import MODELS
from trunkline.rpc.bundles import with_bundle
from trunkline.rpc.proto.compound_pb2 import JoinRequest
from trunkline_client._proto import text_pb2 as pb

_SHIPPED_PREFIX = "compounds-"


class Compounds:
    def __init__(self, backends: Backends, catalog: Catalog) -> None:
        self._backends, self._catalog = backends, catalog

    def join(self, request: pb.JoinCompoundsRequest) -> pb.JoinCompoundsResponse:
        if request.HasField("application"):
            model = _model_of(self._catalog.get(request.application))
        else:
            model = _shipped(request.model.lower())
        answer = with_bundle(
            model,
            lambda ref: self._backends.compound.join(
                JoinRequest(model=ref, transcripts=request.transcripts)
            ),
        )
        return pb.JoinCompoundsResponse(transcripts=answer.transcripts)


@functools.cache
def _model_of(application: Application) -> Bundle:
    if not application.compound_model:
        raise InputError(f"The application {application.name} names no compound_model.")
    own = application.bundle.within(application.compound_model.strip("/"))
    return own if own.files else _shipped(application.compound_model.lower())


@functools.cache
def _shipped(name: str) -> Bundle:
    folders = {p.name.removeprefix(_SHIPPED_PREFIX): p for p in MODELS.glob(f"{_SHIPPED_PREFIX}*")}
    if name not in folders:
        raise ModelError(
            f"There is no compound model named {shown(name)}. "
            f"The shipped ones are: {', '.join(sorted(folders))}."
        )
    return read_bundle(folders[name], name)
