"""A method gets a short cut only if it has declared the trait that makes it sound."""

from functools import partial, wraps

from umlrel.analyses.cheung import cheung
from umlrel.engine.traits import Traits, declares, traits_of


def test_declared_traits_are_found():
    @declares(Traits(modular=True))
    def method(scenario, numbers): ...

    assert traits_of(method) == Traits(modular=True)


def test_a_plain_callable_promises_nothing():
    assert not any(vars(traits_of(partial(cheung))).values())


def test_a_wrapper_does_not_inherit_promises():
    @wraps(cheung)
    def wrapper(scenario, numbers): ...

    assert traits_of(cheung).exact
    assert traits_of(wrapper) == Traits()
