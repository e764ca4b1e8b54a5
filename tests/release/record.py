"""Store the last release's surface, and a sample of each format as its own code writes it.

    python -m tests.release.record [PART...]

It needs git's history, buf, redis-server and PyTorch. All of the speech is synthetic.
"""

import dataclasses
import json
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from testkit import last_release, sounds
from testkit.caller import Caller
from testkit.peers import http
from testkit.redis_server import RedisServer
from tests.release import surface
from tests.release.old_code import old_python, old_server, old_trunkline
from tests.release.samples import STORED, TODAY, put_transcript, saved_keys
from trunkline_client import Application, Client, Grammar, Keys

OUT = STORED / last_release.COMMIT
COLOURS = ["red", "green", "yellow", "purple"]
# No flag sets a head's size, and one of the usual size takes 3 MB.
NARROW_HEAD = """
from trunkline.training import trainer
usual = trainer.HeadRecipe
trainer.HeadRecipe = lambda width, blocks, *rest, **named: usual(32, 2, *rest, **named)
"""
MARKED = """\
we bought a moon <CC> basket
the moon <CC> basket is by the rain <CC> ladder
a rain <CC> ladder leans on the wall
the moon is over the wall
rain falls on the basket
"""
# By application: the turns before the session is stored, and those after.
CONVERSATIONS = {
    "travel": (
        [
            "two tickets from Boston to Austin on April 6th",
            "no, I am going to Denver not Austin",
            "in the morning",
        ],
        ["repeat that", "the second one", "one way", "yes", "no"],
    ),
    "plates": (
        ["A B one two three C T", "no", "A B one two three C D"],
        ["repeat that", "yes", "yes", Keys("4111111111111111"), Keys("0531")],
    ),
    "bank": (
        ["I need the balance of my account", Keys("1234")],
        ["repeat that", "savings please", "no thanks"],
    ),
}


def write_json(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(value, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def emptied(name):
    shutil.rmtree(OUT / name, ignore_errors=True)
    (OUT / name).mkdir(parents=True)
    return OUT / name


def record_surface(_):
    out, source = emptied("surface"), last_release.unpacked()
    for name, described in json.loads(old_python(surface.__file__)).items():
        write_json(out / f"{name}.json", described)
    with surface.measured_servers(old_server) as servers:
        write_json(out / "metrics.json", {name: surface.metrics(s) for name, s in servers.items()})
    chart = source / "charts/trunkline"
    (out / "chart").mkdir()
    for path in (*chart.glob("values.*"), *chart.glob("ci/*-values.yaml")):
        shutil.copy(path, out / "chart")
    buf = Path(sys.executable).with_name("buf")
    command = [buf, "build", "--exclude-source-info", "--output", out / "protos.binpb"]
    subprocess.run(command, cwd=source, check=True)


def record_application(work):
    """The policy is tuned on another recognizer's lists, whose scores are in units of its own."""
    out = emptied("application")
    old_trunkline("app", "new", folder := out / "bistro")
    old_trunkline("app", "train", folder)
    rng, lines = random.Random(0), []
    for _ in range(60):
        right, wrong = rng.sample(["two", "three", "four", "six"], 2)
        listed = {
            f"a table for {right} please": -1400,
            f"for table {wrong} a": rng.gauss(-1400, 99),
        }
        hypotheses = [{"text": text, "score": score} for text, score in listed.items()]
        lines.append(json.dumps({"hypotheses": hypotheses, "text": next(iter(listed))}))
    (work / "lists.jsonl").write_text("\n".join(lines))
    old_trunkline("tune", work / "lists.jsonl", "--app", folder)
    listed = [("for table six a", -1360), ("a table for two please", -1400)]
    with old_server("--app", folder) as server, Client(server.address) as client:
        result = client.rerank(listed, Application("bistro"))
    answer = {"text": result.text, "confidence": result.confidence}
    write_json(out / "reranked.json", {"hypotheses": listed, **answer})


def record_acoustic(work):
    out, rng, rows = emptied("acoustic"), random.Random(0), ["path\ttext"]
    for number in range(64):
        words = rng.sample(COLOURS, rng.randint(1, 2))
        parts = [part for word in words for part in (word, rng.uniform(0.01, 0.3))]
        (work / f"{number}.wav").write_bytes(sounds.wav(0.2, *parts))
        rows.append(f"{number}.wav\t{' '.join(words)}")
    (work / "corpus.tsv").write_text("\n".join(rows))
    (out / "colours.txt").write_text("\n".join(COLOURS) + "\n")
    for colour in COLOURS:
        audio = sounds.as_file(sounds.line(0.1, colour, 0.1), format="FLAC")
        (out / f"{colour}.flac").write_bytes(audio)
    scores = {}
    for kind, flags, prelude in (
        ("neural", ["--copies", 2, "--epochs", 12], NARROW_HEAD),
        ("gmm", ["--gaussians", 2, "--min-occupancy", 40], ""),
    ):
        flags = [work / "corpus.tsv", "--kind", kind, "--out", out / kind, *flags]
        old_trunkline("acoustic", "train", *flags, prelude=prelude)
        flags = ["--model", kind, "-g", "colours.txt", "--threshold", 0, "--json"]
        printed = old_trunkline("recognize", *flags, *(f"{c}.flac" for c in COLOURS), cwd=out)
        best = [json.loads(line)["alternatives"][0] for line in printed.splitlines()]
        assert [each["text"] for each in best] == COLOURS
        scores[kind] = {each["text"]: each["acoustic_score"] for each in best}
    write_json(out / "scores.json", scores)


def record_compound(work):
    out = emptied("compound")
    (work / "marked.txt").write_text(MARKED * 3)
    old_trunkline("compound", "train", "marked.txt", "--out", out / "model", cwd=work)
    text = "we bought a rain ladder\nthe moon basket is over the wall\nthe moon is by the basket\n"
    printed = old_trunkline("compound", "join", "--model", out / "model", "--json", input=text)
    joined = map(json.loads, printed.splitlines())
    write_json(out / "joined.json", dict(zip(text.splitlines(), joined, strict=True)))


def take_turns(client, application, inputs):
    for each in inputs:
        given = {"keys": each.keys} if isinstance(each, Keys) else {"text": each}
        turn = dataclasses.asdict(client.take_turn(application, "stored", **given))
        del turn["heard"]
        yield {"input": given, **turn}


def record_redis(work):
    out = emptied("redis")
    with RedisServer(work) as redis:
        flags = ["--redis-url", redis.url, "--http-port", 0]
        with old_server(*flags) as server, Client(server.address) as client:
            for name, turns in CONVERSATIONS.items():
                write_json(out / f"session-{name}.json", session(client, redis, name, *turns))
            place_calls(client)
            names = ("recognition", "conversation")
            calls = {name: json.loads(http(server, f"/calls/{name}")[1]) for name in names}
        keys = saved_keys(redis.client, "*outcome*")
    write_json(out / "outcomes.json", {"keys": keys, "calls": calls})


def session(client, redis, application, before, after):
    client.take_turn(application, "stored", today=TODAY)
    past = list(take_turns(client, application, before))
    keys = saved_keys(redis.client, f"*{application}/stored*")
    future = list(take_turns(client, application, after))
    assert future[-1]["ending"] == "finished", future
    return {"application": application, "keys": keys, "before": past, "after": future}


def place_calls(client):
    inputs = [*sounds.chunks(sounds.pcm(0.3, "four two seven", 2.5)), Keys("19#")]
    options = {"encoding": "pcm16", "utterances": "many", "n_best": 2}
    list(client.stream(inputs, "builtin:digits", call_id="recognition", **options))
    with Caller(client, "plates", call_id="conversation") as caller:
        for text in ("Z Z triple nine Z Z", "that's right"):
            caller.prompt()
            caller.send(text)
        caller.prompt()
        caller.hang_up()


def record_log(_):
    """Adapting takes 30 recordings. Every other row of the sheet gets what was heard as text."""
    log, work, rng = emptied("utterances"), emptied("sheet"), random.Random(0)
    colours = Grammar.from_phrases({colour: colour.upper() for colour in COLOURS})
    with old_server("--utterance-log", log) as server, Client(server.address) as client:
        client.recognize(sounds.wav("May fourth"), Application("travel", "date"), today=TODAY)
        client.recognize(sounds.wav("four two"), "builtin:digits?length=2")
        for number in range(30):
            client.recognize(sounds.wav(COLOURS[number % 4], rng.uniform(0.01, 0.05)), colours)
    with tempfile.TemporaryDirectory() as model:
        flags = ["--mode", "partly-supervised", "--model", OUT / "acoustic/gmm"]
        old_trunkline("adapt", log, *flags, "--out", model, "--work", work)
    shutil.rmtree(work / "steps", ignore_errors=True)
    (work / ".lock").unlink()
    flags = ["--http-port", 0, "--transcribe", work / "transcripts.tsv"]
    with old_server(*flags) as server:
        for row in json.loads(http(server, "/console/transcribe/rows")[1])[::2]:
            assert put_transcript(server, row["path"], row["heard"]) == 200


PARTS = {
    "application": record_application,
    "acoustic": record_acoustic,
    "compound": record_compound,
    "redis": record_redis,
    "log": record_log,
    "surface": record_surface,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](Path(folder))
