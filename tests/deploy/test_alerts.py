import re
import subprocess
from pathlib import Path

import yaml

from testkit.chart import CHART
from tests.deploy.tools import needs

CASES = Path(__file__).with_name("alerts.yaml")


@needs("promtool")
def test_alerts_fire_for_their_faults_and_for_nothing_else():
    done = subprocess.run(["promtool", "test", "rules", CASES], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_each_alert_has_a_case_and_a_section_of_the_runbook():
    [group] = yaml.safe_load((CHART / "files/alerts.yaml").read_text())["groups"]
    alerts = [rule["alert"] for rule in group["rules"]]
    runbook = (CHART.parent.parent / "docs/operations/runbook.md").read_text()
    assert re.findall(r"^### (Trunkline\w+)$", runbook, re.MULTILINE) == alerts
    assert set(re.findall(r"alertname: (\w+)", CASES.read_text())) == set(alerts)
