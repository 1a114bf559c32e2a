"""Seeded random repairable structures, against Storm and RePyability."""

from random import Random

import pytest

from tests.dependability.peers.structures import BRIDGE, FEATURES, RandomStructure
from tests.dependability.peers.unlumped import Unlumped
from tests.support import close
from tests.support.over_time import solved, value

HOURS = 200
WITH_TESTS = (*(feature for feature in FEATURES if feature != "unrepaired"), "proof tests")


def our_figures(structure):
    result = solved(structure.block, structure.components, HOURS, hosts=structure.hosts)
    return {name: value(figure) for name, figure in result.figures.items() if figure}


def assert_as_storm(structure):
    pytest.importorskip("stormpy")
    from tests.dependability.peers import storm

    ours = our_figures(structure)
    expected = storm.figures(Unlumped(structure), HOURS)
    if "unavailability" not in ours:  # it ends up down for good
        assert expected.pop("unavailability") == close(1, 1e-9)
        assert expected.pop("failure_frequency_per_hour") == 0
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("seed", [*range(7), 37])
def test_every_figure_is_that_of_storm(seed):
    assert_as_storm(RandomStructure(seed))


@pytest.mark.parametrize("seed", [32, 47])
def test_so_it_is_with_proof_tests(seed):
    assert_as_storm(RandomStructure(seed, WITH_TESTS, parts=4))


@pytest.mark.parametrize("seed", range(2))
def test_a_bridge_of_standby_groups_is_as_available_as_in_repyability(seed):
    repyability = pytest.importorskip("repyability")
    from surpyval import Exponential

    random = Random(seed)
    ours, theirs = {}, {}
    for name in "ABCDE":
        failing, repair = random.uniform(1e-4, 1e-2), random.uniform(0.02, 0.5)
        units, dormancy = random.randint(1, 4), random.choice([0, 0.3, 1])
        ours[name] = {"failure_rate": failing, "repair_rate": repair}
        theirs[name] = {
            "reliability": Exponential.from_params([failing]),
            "repairability": Exponential.from_params([repair]),
        }
        if units > 1:
            required = random.randint(1, units - 1)
            ours[name] |= {"replicas": units, "required": required, "dormancy": dormancy}
            theirs[name]["standby"] = {"units": units, "k": required, "dormancy_factor": dormancy}
    links = [{"between": ends, "block": name} for ends, name in zip(BRIDGE, ours, strict=True)]
    result = solved({"network": {"from": "s", "to": "t", "links": links}}, ours, HOURS)
    edges = ["sA", "sB", "AC", "BC", "AD", "BE", "CD", "CE", "Dt", "Et"]
    peer = repyability.RepairableRBD(map(tuple, edges), theirs)
    assert value(result.availability.complement) == close(peer.mean_unavailability(), 1e-8)
    assert value(result.failure_frequency_per_hour) == close(peer.system_failure_frequency(), 1e-8)
    assert value(result.point_availability) == close(peer.point_availability(HOURS), 1e-6)
    assert value(result.mean_availability) == close(peer.mission_availability(HOURS), 1e-6)
