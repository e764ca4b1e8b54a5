"""A back end for the tutorial's restaurant. It needs only grpcio and the client package.

python examples/backend.py [PORT]
"""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc

from trunkline_client.backend import PerformRequest, PerformResponse, add_backend

SEATS = 12


class Restaurant:
    def __init__(self) -> None:
        # A real one keeps these in a database, and writes both in one transaction.
        self._guests: dict[tuple[str, str], int] = {}
        self._answers: dict[str, PerformResponse] = {}
        self._lock = threading.Lock()

    def perform(self, request: PerformRequest, context: grpc.ServicerContext) -> PerformResponse:
        if request.action != "reserve":
            context.abort(grpc.StatusCode.UNIMPLEMENTED, "There is no such action.")
        with self._lock:
            if request.idempotency_key not in self._answers:
                self._answers[request.idempotency_key] = self._reserve(request)
            return self._answers[request.idempotency_key]

    def _reserve(self, request: PerformRequest) -> PerformResponse:
        sitting = request.values["date"], request.values["time"]
        guests = self._guests.get(sitting, 0) + int(request.values["guests"])
        if guests > SEATS:
            return PerformResponse(outcome="full")
        self._guests[sitting] = guests
        return PerformResponse(values={"reference": f"T{len(self._answers) + 101}"})


def main() -> None:
    server = grpc.server(ThreadPoolExecutor(8))
    add_backend(server, Restaurant().perform)
    port = server.add_insecure_port(f"127.0.0.1:{sys.argv[1] if sys.argv[1:] else 50060}")
    server.start()
    print(f"Listening on 127.0.0.1:{port}", flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    main()
