"""Requirements on availability, MTTF and PFDavg."""

import json

import pytest

import umlrel
from tests.support.papyrus import memory
from umlrel.pipeline.gate import Rules, limits_in
from umlrel.pipeline.requirements import Judge
from umlrel.runs import lookup
from umlrel.runs.run import Run

# With l = 1/1000 and m = 1/10, the MTTF is (3l + m) / 2l² = 51,500 h, and the unavailability
# (l / (l + m))² = 9.803e-5.
PAIR = "{mttf: 1000 h, mttr: 10 h, replicas: 2}"
# With x = 1e-6 · 8760, the PFDavg is 1 - (1 - exp(-x)) / x = 4.367e-3.
TESTED = "{failure_rate: 1e-6 /h, proof_test: 1 yr, mttr: 0 h}"
NEVER_REPAIRED = "{mttf: 1000 h}"
# Its MTTF is 1000 Γ(1.5) = 886.23 h. One run has no figure without a mission time.
AGEING = "{life: {weibull: {shape: 2, scale: 1000 h}}}"


def design(part, required="", top=""):
    text = f"components: {{A: {part}}}\nscenarios: {{Run: {{block: A, {required}}}}}\n{top}"
    return memory("m.yaml", text)


def judged(source, parameters=None, rules=None, **options):
    """A check in this process."""
    model = umlrel.load(source, parameters=parameters)
    run = Run(options)
    return Judge(model, run, Rules(limits_in(options), **(rules or {}))).check(run.analyze([model]))


def rendered(answer, name):
    return lookup.report(name).render(answer)


def statuses(source, **options):
    return [case.status for case in judged(source, **options).cases]


@pytest.mark.parametrize(
    ("part", "kind", "limit", "status"),
    [
        (PAIR, "min_mttf", "51500 h", "passed"),
        (PAIR, "min_mttf", "6 yr", "failed"),
        (PAIR, "min_availability", "99.99%", "passed"),
        (PAIR, "min_availability", "0.999902", "failed"),
        (TESTED, "max_pfd_avg", "4.37e-3", "passed"),
        (TESTED, "max_pfd_avg", "4.36e-3", "failed"),
        (TESTED, "min_sil", "2", "passed"),
        (TESTED, "min_sil", "3", "failed"),
        (NEVER_REPAIRED, "min_mttf", "999 h", "passed"),
        # Near 1, only the unavailability of 1e-18 holds the digits.
        ("{mttf: 1e9 h, mttr: 1 h, replicas: 2}", "min_availability", f"0.{'9' * 17}", "passed"),
        ("{mttf: 1e9 h, mttr: 1 h, replicas: 2}", "min_availability", f"0.{'9' * 19}", "failed"),
        # An interval is held by its worse end.
        ("{mttf: '[900, 1100] h'}", "min_mttf", "900 h", "passed"),
        ("{mttf: '[900, 1100] h'}", "min_mttf", "1000 h", "undecided"),
        ("{mttf: '[900, 1100] h'}", "min_mttf", "1101 h", "failed"),
        (TESTED.replace("1e-6 /h", "'[1e-7, 1e-6] /h'"), "min_sil", "3", "undecided"),
        # A figure that is absent or refused never passes.
        (PAIR, "max_pfd_avg", "1", "undecided"),
        (NEVER_REPAIRED, "min_availability", "0", "undecided"),
        ("0.99", "min_mttf", "1 h", "undecided"),
        (
            "{life: {weibull: {shape: 2, scale: 9 h}}, mttr: 1 h, replicas: 2}",
            "min_mttf",
            "1 h",
            "error",
        ),
    ],
)
def test_a_limit_holds_in_the_model_and_as_an_option(part, kind, limit, status):
    allowing = {"allow_assumptions": True}
    assert statuses(design(part, f"{kind}: {limit}"), rules=allowing) == [status]
    assert statuses(design(part), **{kind: limit}) == [status]


@pytest.mark.parametrize(
    ("hours", "confidence", "status"),
    [
        (1030, 0.95, "passed"),
        (1150, 0.95, "undecided"),
        (1150, 0.8, "passed"),
        (1980, 0.95, "failed"),
    ],
)
def test_a_distribution_is_held_at_the_confidence(hours, confidence, status):
    source = design("{mttf: 'uniform(1000, 2000) h'}", f"min_mttf: {hours} h")
    assert statuses(source, confidence=confidence, samples=2000) == [status]


def test_a_scenario_whose_run_has_no_figure_is_checked_over_time_alone():
    part = "{life: {weibull: {shape: 2, scale: 1000 h}}, cost: 6}"
    check = judged(design(part, "min_mttf: 886 h", "max_cost: 5"))
    assert [case.status for case in check.cases] == ["passed", "failed"]
    assert [note.code for note in check.diagnostics] == ["over-time-only"]
    assert statuses(design(AGEING, "min_mttf: 886 h"), min_reliability=0.5) == ["error"]


def test_another_scenario_keeps_its_error():
    text = (
        f"components: {{A: {AGEING}}}\n"
        "scenarios: {Run: {block: A, min_mttf: 1 h}, Other: {block: A}}"
    )
    assert statuses(memory("m.yaml", text)) == ["passed", "error"]


MACHINE = (
    "{min_mttf: 600 h, machine: {start: Up, down: [Down],"
    " states: {Up: {Down: '[1e-3, 2e-3] /h'}, Down: {Up: 1 /h}}}}"
)


def test_a_machine_beside_runs_is_judged_also_in_the_report():
    text = f"components: {{A: 0.99}}\nscenarios: {{Run: {{block: A}}, Life: {MACHINE}}}"
    page = umlrel.report(memory("m.yaml", text), min_reliability=0.9)
    assert [case.status for case in page.dossier.check.cases] == ["passed", "undecided"]


def test_what_is_required_of_every_run_is_not_of_a_machine_without_one():
    source = memory("m.yaml", f"scenarios: {{Life: {MACHINE.replace('600', '500')}}}")
    assert statuses(source, min_reliability=0.9) == ["passed"]


def test_a_value_that_neither_analysis_uses_blocks_a_pass():
    assert statuses(design(TESTED, "min_sil: 2")) == ["passed"]
    text = (
        f"components: {{A: {AGEING}, Idle: 0.9}}\nscenarios: {{Run: {{block: A, min_mttf: 1 h}}}}"
    )
    assert statuses(memory("m.yaml", text)) == ["assumed"]
    assert statuses(memory("m.yaml", text), rules={"allowed": {"value-unused"}}) == ["passed"]


def test_a_limit_over_time_does_not_excuse_what_a_judged_run_leaves_out():
    # A run sees a part that is repaired at once, and not its hidden failures.
    source = design(TESTED, "min_sil: 2, min_reliability: 0.9999")
    assert statuses(source) != ["passed"]
    text = (
        f"components: {{A: {TESTED}, B: 0.99}}\n"
        "scenarios: {Trip: {block: A, min_sil: 2}, Run: {block: B, min_reliability: 0.9}}"
    )
    assert statuses(memory("m.yaml", text)) == ["passed", "passed"]


def test_an_assumption_over_time_blocks_a_pass():
    source = design("{failure_rate: 1e-6 /h, proof_test: 1 yr}", "min_sil: 2")
    (case,) = judged(source).cases
    assert (case.status, [note.code for note in case.diagnostics]) == (
        "assumed",
        ["repair-instant"],
    )


def test_a_required_time_without_a_unit_is_an_assumption():
    assert statuses(design(PAIR, "min_mttf: 5")) == ["assumed"]
    assert statuses(design(PAIR), min_mttf=5) == ["assumed"]


def test_nothing_is_said_of_the_cycle_of_a_machine_that_has_only_rates():
    text = (
        "@startuml\n[*] --> Up\nUp --> Down\n' umlrel: rate = 0.002 /h\n"
        "Down --> Up\n' umlrel: rate = 0.5 /h\nDown : umlrel: down = yes\n@enduml\n"
    )
    check = judged(memory("m.puml", text), min_mttf="499 h", min_reliability=0.9)
    assert (check.passed, check.diagnostics) == (True, ())


def test_a_range_of_mission_times_is_no_obstacle():
    source = design(PAIR, "min_mttf: 5 yr", "mission_time: '[1, 2] h'")
    assert statuses(source) == ["passed"]


def repaired_activity(model, *paths):
    component = model.component("Sorter").tag("Core:DaComponent", MTTF="99 h", MTTR="1 h")
    activity = model.activity("Run", *paths)
    activity.partition("Lane", "a", represents=component)
    return activity


@pytest.mark.parametrize(
    ("tags", "kind", "status"),
    [
        ({"ssAvail": "(value=98.9,source=req)"}, "min_availability", "passed"),
        ({"ssAvail": "(value=0.991,source=req)"}, "min_availability", "failed"),
        ({"failure": {"MTTF": "(value=4,unit=day,source=req)"}}, "min_mttf", "passed"),
        ({"failure": {"MTTF": "(value=5,unit=day,source=req)"}}, "min_mttf", "failed"),
    ],
)
def test_the_slots_of_dam_state_requirements(model, tags, kind, status):
    repaired_activity(model, "* a .").tag("Core:DaService", **tags)
    (case,) = judged(model.source()).cases
    assert ([one.kind for one in case.requirements], case.status) == ([kind], status)


def test_a_required_mtbf_is_not_taken_for_an_mttf(model):
    activity = repaired_activity(model, "* a .")
    activity.tag("Core:DaService", failure={"MTBF": "(value=4,unit=day,source=req)"})
    check = judged(model.source())
    assert [case.status for case in check.cases] == ["unchecked"]
    assert [note.code for note in check.diagnostics] == ["requirement-unchecked"]


def test_a_comment_and_a_sheet_state_requirements(model):
    repaired_activity(model, "* a .").comment("umlrel: min_mttf = 98 h")
    sheet = memory("limits.csv", "Scenario,Min availability [%]\nRun,99.1\n")
    (case,) = judged(model.source(), parameters=sheet).cases
    found = {one.kind: one.status for one in case.requirements}
    assert found == {"min_mttf": "passed", "min_availability": "failed"}


def test_a_text_diagram_states_a_requirement_anywhere():
    text = (
        "@startuml\nactor U\nparticipant A\n' umlrel: mttf = 99 h; mttr = 1 h\n"
        "U -> A: go\n' umlrel: min_availability = 0.995\n@enduml\n"
    )
    assert statuses(memory("m.puml", text)) == ["failed"]


def test_an_assumed_branch_counts_only_where_runs_are_judged(model):
    repaired_activity(model, "* ?d a .", "?d .")
    source = model.source()
    assert statuses(source, min_availability=0.9) == ["passed"]
    assert statuses(source, min_availability=0.9, min_reliability=0.9) == ["assumed"]
    assert statuses(source, min_availability=0.9, rules={"has_baseline": True}) == ["assumed"]


def test_every_format_of_a_workers_check_has_the_finding():
    check = umlrel.check(design(AGEING), min_mttf="1 yr")
    finding = "MTTF with any repair 886.23 h is below 8,760 h"
    for name in ("text", "json", "junit", "sarif", "markdown"):
        assert finding in rendered(check, name)
    assert '"ruleId": "min-mttf"' in rendered(check, "sarif")
    (requirement,) = json.loads(rendered(check, "json"))["checks"][0]["requirements"]
    assert (requirement["kind"], requirement["limit"]) == ("min_mttf", 8760)


def test_a_result_of_the_baseline_cannot_be_lost_unseen():
    earlier = rendered(umlrel.analyze(design(AGEING), mission_time="1 h"), "json")
    check = umlrel.check(design(AGEING, "min_mttf: 1 h"), baseline=memory("old.json", earlier))
    assert [case.status for case in check.cases] == ["undecided"]


def test_the_report_has_the_verdict():
    page = umlrel.report(design(AGEING), min_mttf="1 yr")
    assert page.ok
    assert "The requirement is not met." in page.text


def test_the_optimiser_and_a_comparison_say_that_they_pass_it_over():
    part = "{mttf: 1000 h, mttr: 10 h, cost: 1}"
    source = design(part, "min_reliability: 0.9, min_mttf: 1 yr")
    for answer in (
        umlrel.optimize(source, max_cost=2),
        umlrel.compare([source, design(PAIR)]),
    ):
        notes = [note for note in answer.diagnostics if note.code == "requirement-unheeded"]
        assert any("min MTTF of 'Run'" in note.message for note in notes)
