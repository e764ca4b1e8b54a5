"""All speech here is synthetic."""

import json
from urllib.parse import quote

import numpy as np
import pytest

from recipes.dictation.words import compared_words
from testkit import grammars, music, peers, sounds
from testkit.processes import trunkline
from testkit.waiting import eventually
from tests.release.samples import STORED
from trunkline.audio import files
from trunkline.evaluation.alignment import error_count
from trunkline.features.service import FeaturesService
from trunkline.language.grammar.builtin.dictation import dictation_uri, read_dictation
from trunkline.runtime.errors import UnimplementedError
from trunkline.runtime.rpc.proto.features_pb2 import TranscribeResponse, Transcription
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import FinalResult, Grammar, InvalidRequestError, PartialResult

DICTATION = "builtin:dictation"
MESSAGE = "please send someone tomorrow morning"
NAMED = "my name is Kowalchick"
STORY = (
    "I ordered a table and four chairs last week",
    "the driver left them at the wrong house",
    "my neighbor brought them over this morning",
    "one of the chairs has a broken leg",
    "please send someone to pick it up",
    "I will be at home all day on Friday",
)
PAUSED_STORY = [part for sentence in STORY for part in (sentence, 0.7)]


def words(result):
    return " ".join(compared_words(result.text))


def client_with(decoder):
    services, features = Services(), FeaturesService()
    features.transcribe = decoder
    services.put("features", features)
    return LocalClient(services)


def events(client, audio, active=DICTATION, **options):
    found = list(client.stream(sounds.chunks(audio, 3200), active, encoding="pcm16", **options))
    return [[e for e in found if isinstance(e, kind)] for kind in (PartialResult, FinalResult)]


def test_text_is_as_written_with_timed_words_in_one_process_and_over_grpc(local, remote):
    audio = sounds.wav(1.0, "I need a table for Monday", 0.5)
    result = local.recognize(audio, DICTATION, n_best=3)
    assert result.text == "I need a table for Monday."
    assert result.interpretation == result.text == " ".join(word.text for word in result.words)
    edges = [edge for word in result.words for edge in (word.start, word.end)]
    assert edges == sorted(edges)
    assert edges[0] == pytest.approx(1.0, abs=0.15)
    assert all(result.confidence <= word.confidence <= 1 for word in result.words)
    assert remote.recognize(audio, DICTATION, n_best=3) == result


def test_a_numeral_is_one_timed_word_and_old_spellings_are_mended():
    def decoder(request):
        texts = [Transcription(text="Pay $25 to-morrow,", log_prob=-1.0)]
        return TranscribeResponse(has_decoder=True, transcriptions=texts, log_probs=[-30.0])

    result = client_with(decoder).recognize(sounds.wav("pay 25 dollars tomorrow"), DICTATION)
    assert [word.text for word in result.words] == ["Pay", "$25", "tomorrow."]
    assert result.words[1].end - result.words[1].start > 0.6


def test_only_a_threshold_that_is_given_rejects(local):
    result = local.recognize(sounds.wav(MESSAGE), DICTATION, threshold=1)
    assert (result.status, len(result.alternatives)) == ("no_match", 1)


def test_a_hint_gives_its_spelling_only_where_it_was_said(local):
    uri = dictation_uri(["Kowalczyk", "Forbes Avenue"], None)
    assert "Kowalczyk" not in local.recognize(sounds.wav(NAMED), DICTATION).text
    assert local.recognize(sounds.wav(NAMED), uri).text.rstrip(".") == "My name is Kowalczyk"
    hinted, plain = (local.recognize(sounds.wav(MESSAGE), each) for each in (uri, DICTATION))
    assert hinted.text == plain.text != ""


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(16000, np.float32),
        sounds.hiss(3, 0.1),
        sounds.line(0.5, sounds.cough(), 0.5),
        music.music(2000).samples,
        music.line_tone(2001).samples,
    ],
    ids=["silence", "hiss", "cough", "music", "tone"],
)
def test_what_is_no_speech_gives_no_text_and_no_hint(local, samples):
    result = local.recognize(sounds.as_file(samples), dictation_uri(["Oh", "Sue", "yes"], None))
    assert (result.text, result.alternatives) == ("", ())


def _invents(request):
    texts = [Transcription(text="Thank you for watching. " * 4, log_prob=-1.0)]
    return TranscribeResponse(has_decoder=True, transcriptions=texts, log_probs=[-30.0])


def _is_mute(request):
    return TranscribeResponse(has_decoder=True, transcriptions=[{}], log_probs=[-30.0])


def _is_too_old(request):
    raise UnimplementedError("The features service is too old for this.")


@pytest.mark.parametrize("decoder", [_invents, _is_mute, _is_too_old])
def test_the_first_pass_answers_when_the_decoder_does_not(decoder):
    assert client_with(decoder).recognize(sounds.wav("seven four"), DICTATION).text == "Seven four."


def test_a_gmm_is_refused_with_what_to_use():
    [folder] = STORED.glob("*/acoustic/gmm")
    with pytest.raises(InvalidRequestError, match="such as whisper-small"):
        LocalClient(Services(folder)).recognize(sounds.wav("red"), DICTATION)


def test_a_grammars_match_wins_and_other_speech_is_dictated(local):
    active = [DICTATION, "builtin:boolean"]
    ruled = local.recognize(sounds.wav("yes"), active).match
    assert (ruled.interpretation, ruled.grammar_index) == (True, 1)
    free = local.recognize(sounds.wav("no one came to the door"), active)
    assert (words(free), free.match.grammar_index) == ("no one came to the door", 0)


def test_typed_text_is_itself_unless_a_grammar_has_it(local):
    assert local.parse(" Naïve  <b>1/2</b> ", DICTATION).interpretation == "Naïve <b>1/2</b>"
    assert local.parse(" ", DICTATION).status == "no_input"
    assert local.parse("yes", [DICTATION, "builtin:boolean"]).interpretation is True
    assert local.rerank([("a cat", -2.0), ("a hat", -1.0)], DICTATION).text == "a hat"


@pytest.mark.parametrize(
    ("active", "message"),
    [
        (f"{DICTATION}?hints=a", 'no parameter "hints"'),
        (f"{DICTATION}?hint=---", "must be 1 to 8 words"),
        (f"{DICTATION}?hint=東京", "cannot be pronounced"),
        (dictation_uri(map(str, range(101)), None), "the limit is 100"),
        (f"{DICTATION}?language=de", "such as whisper-small"),
        (f"{DICTATION}?transcriber=/tmp", 'no transcriber "/tmp"'),
        ([DICTATION, DICTATION], "active twice"),
        (Grammar.builtin("dictation").with_options(check_digit="luhn"), "takes no rules"),
        (grammars.abnf("$main = $<builtin:dictation>;"), "of its own"),
    ],
    ids=range(9),
)
def test_faults_are_named_even_if_nobody_speaks(local, active, message):
    with pytest.raises(InvalidRequestError, match=message):
        local.recognize(sounds.wav(0.5), active)


def test_any_hint_survives_the_uri():
    hints = ("AT&T", "a;b=c", "100% Café", "C++?")
    assert read_dictation(dictation_uri([*hints, "at&t", " "], "Mine")) == (hints, "mine", "")


def test_a_live_utterance_outlasts_its_pauses_and_its_windows(local):
    partials, [final] = events(local, sounds.pcm(0.3, *PAUSED_STORY, 2.5), partial_results=True)
    assert final.cause == "success"
    said = " ".join(STORY).lower().split()
    assert error_count(said, compared_words(final.result.text)) < 0.2 * len(said)
    assert "friday" in words(final.result)
    assert final.offset - final.result.words[-1].end == pytest.approx(2.0, abs=0.4)
    assert partials[0].offset < 2
    assert "table" in partials[len(partials) // 2].text


def test_a_live_command_beside_dictation_ends_as_soon_as_usual(local):
    _, [final] = events(local, sounds.pcm(0.3, "yes", 3), ["builtin:boolean", DICTATION])
    assert (final.result.interpretation, final.offset < 1.8) == (True, True)


def test_the_telephone_fronts_take_it_with_a_hint(server, remote):
    uri, parts = dictation_uri(["Kowalczyk"], None), (0.3, NAMED, 2.5)
    with peers.websocket(server, f"/vosk?grammar={quote(uri)}") as socket:
        socket.send(sounds.pcm(*parts))
        assert json.loads(socket.recv(60))["result"][-1]["word"].startswith("Kowalczyk")
    with peers.websocket(server, "/twilio") as socket:
        for message in peers.twilio_start("CA-dictation", grammar=uri) + peers.twilio_media(*parts):
            socket.send(message)
        list(socket)
    with peers.Asterisk(server, f"grammar={quote(uri)}") as asterisk:
        asterisk.speak(sounds.pcm(*parts))
        asterisk.until_hang_up()
    for call_id in ("CA-dictation", asterisk.call_id):
        call = eventually(lambda call_id=call_id: remote.get_call(call_id))
        assert "Kowalczyk" in call.results[0].result.text


def test_the_command_takes_a_file_that_is_too_long_for_a_request(tmp_path):
    silence = np.zeros(files.MAX_SECONDS * sounds.RATE, np.float32)
    path = tmp_path / "long.flac"
    path.write_bytes(sounds.as_file(sounds.line(MESSAGE, silence, NAMED), format="FLAC"))
    done = trunkline("recognize", "--dictation", "--hint=Kowalczyk", "--json", path, stdout=-1)
    record = json.loads(done.stdout)
    assert compared_words(record["text"]) == f"{MESSAGE} my name is kowalczyk".split()
    assert record["words"][-1]["start"] > files.MAX_SECONDS


def test_pieces_are_cut_in_pauses_and_lose_nothing(tmp_path):
    samples = sounds.line(*[sounds.hiss(6.5, 0.2), 0.4] * 20)
    (path := tmp_path / "long.wav").write_bytes(sounds.as_file(samples, subtype="FLOAT"))
    offsets, pieces = zip(*files.read_pieces(path), strict=True)
    assert np.array_equal(np.concatenate([piece.samples for piece in pieces]), samples)
    assert [offset % 6.9 > 6.5 for offset in offsets] == [False, True, True]
