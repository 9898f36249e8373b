from tests import oracle
from tests.certifying.helpers import blocked_schedules, certify_tuned, frame_of
from tests.expected_warnings import random_instance_warnings
from tests.ordering.test_explanations import can_be_met
from tests.properties.bridge import instance_of
from tusou.certifying.batch_tuning import BatchTuning
from tusou.ordering import consistency
from tusou.ordering.order_tuning import OrderTuning
from tusou.repair.repair_tuning import RepairTuning
from tusou.runs.certification import Certification, certify

pytestmark = random_instance_warnings


def test_a_conflict_is_still_one_when_the_budget_runs_out():
    tight = BatchTuning(order=OrderTuning(shrinking_steps=30))
    cut_short = 0
    for tables, _, rows in blocked_schedules(40, 4):
        found = certify_tuned(instance_of(tables), frame_of([rows]), tight)
        assert found.counts["blocked"] == 1
        for _, links in found.conflicts.filter(irreducible=False).group_by("conflict"):
            cut_short += 1
            if links["trip_id"].n_unique() <= 3:
                assert not can_be_met(links.to_dicts(), rows)
    assert cut_short >= 3


def test_long_trains_are_judged_and_given_shunts_without_a_solver(shared, monkeypatch):
    monkeypatch.delattr(consistency, "_by_position_model")
    folder = shared / "faults/files/long-trains"
    brief = OrderTuning(shrinking_steps=OrderTuning().trial_steps)
    tunings = {"repair_tuning": RepairTuning(order=brief), "tuning": BatchTuning(order=brief)}
    found = Certification(
        folder / "instance", folder / "schedule.csv", repair=True, workers=1, on_progress=None, **tunings
    )
    row = found.verdicts.row(0, named=True)
    assert (row["verdict"], found.conflicts["irreducible"].any()) == ("blocked", False)
    assert len(row["reasons"][0]) < 500
    assert row["repair"].startswith("Not repaired")
    shunts = found.shunts["from_trip", "to_trip", "rule"].to_dicts()
    tables = oracle.read_folder(folder / "instance") | {"connections": shunts}
    assert certify(instance_of(tables), folder / "schedule.csv").all_certified
