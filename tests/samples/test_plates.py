import shutil

import pytest

from tests.dialog.calls import Caller, matched
from tests.dialog.test_files import app
from trunkline.application.catalog import read_folder
from trunkline.dialog.service import DialogService
from trunkline.runtime.packages import SAMPLES
from trunkline.samples import shipped_backend
from trunkline_client._proto.result_pb2 import Hypothesis, Result

PLATES = SAMPLES / "plates"


def heard(index=0, opening="", **confidences):
    return matched(
        *(
            Hypothesis(
                text=f"{opening} {value}",
                interpretation={"string_value": value},
                confidence=confidence,
                acoustic_score=-1.0,
                grammar_index=index,
            )
            for value, confidence in confidences.items()
        )
    )


NO = heard(1, no=0.99)


@pytest.fixture
def caller():
    return Caller(DialogService(built_in=shipped_backend), application=read_folder(PLATES))


def test_its_own_scripts_pass():
    assert app("test", "plates").stdout.endswith(" passed, 0 failed\n")


def test_a_registered_plate_is_preferred_unless_it_is_far_behind(caller):
    assert caller.send(heard(AD123CD=0.6, AB123CD=0.05)) == "I heard AB123CD. Is that right?"
    other = Caller(caller.service, application=read_folder(PLATES))
    assert other.send(heard(AD123CD=0.99, AB123CD=0.0001)) == "I heard AD123CD. Is that right?"


def test_two_tries_together_find_a_plate_that_neither_has_first(caller):
    caller.send(heard(FS681FT=0.3, FS681FD=0.2))
    assert "with a word for each letter" in caller.send(NO)
    assert caller.send(heard(SS601FD=0.3, FS681FD=0.1)) == "I heard FS681FD. Is that right?"
    assert "F, as in Foxtrot, S, as in Sierra" in caller.step.speech[0].text


def test_a_correction_that_is_misheard_in_the_same_way_is_not_offered_again(caller):
    caller.send(heard(MZ927SR=0.5))
    again = heard(opening="no it's", MZ927SR=0.3, MV927SR=0.1)
    again.result.status = Result.STATUS_NO_MATCH
    again.result.ClearField("match")
    assert caller.send(again) == "I heard MV927SR. Is that right?"


def test_another_plate_denies_the_one_on_the_table_even_with_no_no(caller):
    caller.send(heard(NJ883SY=0.9))
    assert caller.send(heard(NJ883FY=0.6, NJ883SY=0.3)) == "I heard NJ883FY. Is that right?"


def test_a_careful_third_try_outweighs_two_that_were_misheard_alike(caller):
    for tried in (heard(GP1L8902=0.3, DT1L8902=0.1), heard(DC1L8902=0.3, DP1L8902=0.1)):
        caller.send(tried)
        caller.send(NO)
    assert caller.send(heard(VE1L8902=0.16)) == "I heard VE1L8902. Is that right?"


def test_another_pattern(tmp_path):
    folder = shutil.copytree(PLATES, tmp_path / "plates", ignore=shutil.ignore_patterns("tests"))
    settings = (folder / "app.yaml").read_text()
    pattern = "builtin:alphanum?pattern=9AAA999"
    (folder / "app.yaml").write_text(settings.replace("grammars/plate.abnf", pattern))
    (folder / "tests").mkdir()
    (folder / "tests/a.txt").write_text(
        "caller: seven K L bravo two two nine\ncaller: no 7KLD229\nkeys: 1\napp: tax for 7KLD229"
    )
    assert app("test", folder).stdout == "1 passed, 0 failed\n"
