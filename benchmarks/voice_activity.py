"""Streamed dev sets and noises, heard with Silero's voice detector and with the fallback."""

import tempfile

from benchmarks import common
from benchmarks.accuracy import headline
from benchmarks.streaming import on_a_line
from testkit.data import DATA
from testkit.processes import Server
from trunkline.audio.files import encode_pcm16
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline.runtime import model_store
from trunkline_client import Client, FinalResult, Grammar

SETS = ("digit", "an4", "coffee-12db")


def stream(client: Client, entry: Entry, grammar: Grammar | str, **options) -> FinalResult:
    signal = on_a_line(entry)
    audio = [encode_pcm16(signal.samples)]
    *_, final = client.stream(
        audio, grammar, encoding="pcm16", sample_rate=signal.rate_hz, **options
    )
    return final


def measure(*flags: str) -> dict[tuple[str, str], str]:
    figures = {}
    with Server(*flags) as server, Client(server.address) as client:
        for name in SETS:
            grammar = common.grammar(name)
            outcomes = [
                common.outcome(entry, stream(client, entry, grammar, threshold=0).result)
                for entry in common.entries(name)
            ]
            what, figure = headline(name, outcomes, DEFAULT_THRESHOLD)
            figures[f"`{name}`", what] = figure
        noises = read_manifest(DATA / "speech/train/noise/manifest.tsv")
        results = [stream(client, entry, "builtin:boolean").result for entry in noises]
    for what, statuses in (("speech", ("match", "no_match")), ("a yes or a no", ("match",))):
        count = sum(result.status in statuses for result in results)
        figures["Noises", f"taken for {what}"] = f"{count}/{len(results)}"
    return figures


def main() -> None:
    silero = measure(f"--models-dir={model_store.pull('silero-vad').parent}")
    with tempfile.TemporaryDirectory() as empty:
        fallback = measure("--offline", f"--models-dir={empty}")
    rows = [[*key, silero[key], fallback[key]] for key in silero]
    common.print_table(["Set", "Measure", "Silero", "Fallback"], rows)


if __name__ == "__main__":
    main()
