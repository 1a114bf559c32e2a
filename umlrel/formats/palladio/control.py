"""Sequences, branches, loops and recovery, in usage scenarios and in services."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.distributions import counts, truth
from umlrel.formats.palladio.reader import PCM
from umlrel.formats.palladio.registry import ElementRegistry
from umlrel.formats.palladio.stoex import mentions
from umlrel.formats.palladio.variables import Frame, Variables
from umlrel.model.behaviours import Behaviour, Cause, PointOfFailure, Recover, sequence
from umlrel.model.diagnostics import UmlrelError, error, listing
from umlrel.model.drawn import Branching, DistributedLoop, Unreached
from umlrel.model.values.expressions import ZERO, show

_ROUNDING = Decimal("1e-12")
_STARTS = (PCM.Start, PCM.StartAction)
_GUARD = "branchCondition_GuardedBranchTransition"


class Control:
    """`action` gives the behaviour of one action, and comes back here for those that hold others."""

    def __init__(
        self,
        registry: ElementRegistry,
        variables: Variables,
        action: Callable[[EObject, Frame], Behaviour],
    ) -> None:
        self._registry = registry
        self._reader = registry.reader
        self._variables = variables
        self._action = action

    def steps(self, body: EObject, frame: Frame) -> Behaviour:
        return sequence([self._action(action, frame) for action in self._chain(body)])

    def _chain(self, body: EObject) -> list[EObject]:
        reader, usage = self._reader, isinstance(body, PCM.ScenarioBehaviour)
        actions = list(body.actions_ScenarioBehaviour if usage else body.steps_Behaviour)
        working = [
            action
            for action in actions
            if not isinstance(action, (*_STARTS, PCM.Stop, PCM.StopAction))
        ]
        action = next((action for action in actions if isinstance(action, _STARTS)), None)
        if action is None and working:
            message = f"the behaviour around '{reader.name(working[0])}' has no start action"
            raise error(
                "no-start",
                message,
                reader.location(body),
                "add one, and lead it to the first action",
            )
        chain: dict[EObject, None] = {}
        while action is not None:
            if action in chain or action.eContainer() is not body:
                message = f"the successors of '{reader.name(action)}' go round in a circle, or leave their behaviour"
                raise error(
                    "cycle-no-exit",
                    message,
                    reader.location(action),
                    "use a loop action to repeat steps",
                )
            chain[action] = None
            action = reader.follow(action, "successor" if usage else "successor_AbstractAction")
        if stray := [action for action in working if action not in chain]:
            message = (
                f"no successor leads to {listing(map(reader.name, stray))}, so no run includes that"
            )
            self._registry.log.warn(
                "action-unreached", message, reader.location(stray[0]), "connect or delete it"
            )
        return list(chain)

    def branch(self, action: EObject, frame: Frame) -> Behaviour:
        reader, registry, usage = self._reader, self._registry, isinstance(action, PCM.Branch)
        arms = list(action.branchTransitions_Branch if usage else action.branches_Branch)
        owner = registry.element("group", action)
        guarded = [isinstance(arm, PCM.GuardedBranchTransition) for arm in arms]
        if len(set(guarded)) != 1 or not all(
            hasattr(arm, _GUARD) or hasattr(arm, "branchProbability") for arm in arms
        ):
            message = f"the branch '{owner.name}' needs transitions that are all guarded or all probabilistic"
            raise error("unsupported", message, owner.location, "give it transitions of one kind")
        branches = []
        for number, arm in enumerate(arms, 1):
            named = (arm.entityName or "aName").strip() not in ("", "aName")
            name = f"{owner.name} -> {reader.name(arm) if named else number}"
            branches.append(
                registry.element("branch", arm, name, (reader.name(arm),) if named else ())
            )
        if guarded[0]:
            weights = self._guards(action, arms, frame)
        else:
            weights = [registry.number(arm, "branchProbability") for arm in arms]
            for arm, branch, weight in zip(arms, branches, weights, strict=True):
                registry.put(branch, "probability", weight, arm)
        parts, before, after = [], frame.tested, frame.tested
        feature = (
            "branchedBehaviour_BranchTransition" if usage else "branchBehaviour_BranchTransition"
        )
        for arm, branch, weight in zip(arms, branches, weights, strict=True):
            frame.tested = before
            if weight or not guarded[0]:
                parts.append(self._maybe(partial(self._body, arm, feature), frame, bool(weight)))
            else:  # its guard may be all that ends a recursion
                message = f"the guard of '{branch.name}' rules it out here, so it cannot be given a probability"
                hint = "change the inputs in the usage model instead"
                parts.append(
                    Unreached(error("branch-ruled-out", message, branch.location, hint).diagnostics)
                )
            after |= frame.tested
        frame.tested = after
        if not guarded[0]:
            return Branching(tuple(parts), tuple(branches), owner)
        title = owner.qualified_name + registry.among_namesakes(action)
        point = PointOfFailure(
            f"{registry.key(action)}/no-guard", title, "other", "no-guard", "no guard holds"
        )
        return Branching(
            tuple(parts), tuple(branches), owner, tuple(weights), Cause("branch", owner.name, point)
        )

    def _body(self, owner: EObject, feature: str, frame: Frame) -> Behaviour:
        return self.steps(self._reader.need(owner, feature), frame)

    def _maybe(self, build: Callable[[Frame], Behaviour], frame: Frame, reached: bool) -> Behaviour:
        """A part that never runs sets no variable, and its faults matter only if other values make it run."""
        if reached:
            return build(frame)
        try:
            return build(Frame(frame.stack, dict(frame.values)))
        except UmlrelError as problem:
            return Unreached(problem.diagnostics)

    def _guards(self, action: EObject, arms: list[EObject], frame: Frame) -> list[Decimal]:
        name, place = self._reader.name(action), self._reader.location(action)
        guards = [self._reader.need(arm, _GUARD) for arm in arms]
        found = [
            self._variables.use(guard, guard.specification or "", frame.values, truth)
            for guard in guards
        ]
        self._variables.test(
            frame, frozenset().union(*(value.origins for _, value in found)), action
        )
        weights = [weight for weight, _ in found]
        whole = sum(weights, ZERO)
        if abs(whole - 1) <= _ROUNDING:
            return [weight / whole for weight in weights]
        exact = [self._variables.exact_truth(guard.specification, frame.values) for guard in guards]
        if None not in exact and abs((mended := sum(filter(None, exact), ZERO)) - 1) <= _ROUNDING:
            message = (
                f"with a new draw at each use, the guards of '{name}' add up to {float(whole):.6g}; "
                "so each variable is drawn once in each guard, and Palladio's figure differs"
            )
            self._registry.log.warn("palladio-differs", message, place)
            return [(weight or ZERO) / mended for weight in exact]
        if whole > 1:
            message = f"the guards of '{name}' overlap: their probabilities add up to {show(round(whole, 12))}"
            raise error("branch-sum", message, place, "make the guards exclude each other")
        message = f"no guard of '{name}' holds with probability {float(1 - whole):.6g}; such a run counts as failed"
        self._registry.log.warn(
            "guard-gap",
            message,
            place,
            "add a transition for the remaining cases, if only an empty one",
        )
        return weights

    def loop(
        self,
        loop: EObject,
        owner: EObject,
        text: str,
        frame: Frame,
        body: Callable[[Frame], Behaviour],
    ) -> Behaviour:
        """`text` is the count, written at `owner`."""
        element = self._registry.element("loop", loop, key="loop")
        try:
            passes, value = self._variables.use(owner, text, frame.values, counts)
        except UmlrelError as problem:  # a parameter file can still give the count
            return DistributedLoop(
                (self._maybe(body, frame, False),), element, (), problem.diagnostics
            )
        if len(passes) == 1 and not any(mentions(text)):
            self._registry.put(element, "count", Decimal(passes[0][0]), owner)
        self._variables.test(frame, value.origins, loop)
        most = max(count for count, _ in passes)
        return DistributedLoop((self.repeatedly(body, frame, most, loop),), element, passes)

    def repeatedly(
        self, body: Callable[[Frame], Behaviour], frame: Frame, most: int, where: EObject
    ) -> Behaviour:
        before, outside = frame.tested, frame.origins
        built = self._maybe(body, frame, most > 0)
        if most > 1:
            self._variables.test(frame, (frame.tested - before) & outside, where)
        return built

    def recovery(self, action: EObject, frame: Frame) -> Behaviour:
        reader = self._reader
        done: dict[EObject, Behaviour | None] = {}

        def attempt(behaviour: EObject) -> Behaviour:
            if behaviour in done:
                if (built := done[behaviour]) is None:
                    message = (
                        f"the recovery alternative '{reader.name(behaviour)}' leads back to itself"
                    )
                    raise error(
                        "cycle-no-exit",
                        message,
                        reader.location(behaviour),
                        "use a retry count instead",
                    )
                return built
            done[behaviour] = None
            parts, catches = [self.steps(behaviour, frame)], list[frozenset[str]]()
            for alternative in reader.follow(
                behaviour, "failureHandlingAlternatives__RecoveryActionBehaviour"
            ):
                if types := self._registry.handled(alternative).difference(*catches):
                    parts.append(attempt(alternative))
                    catches.append(types)
            built = Recover(
                tuple(parts), reader.name(action), reader.location(action), tuple(catches)
            )
            done[behaviour] = built = built if catches else parts[0]
            return built

        result = attempt(reader.need(action, "primaryBehaviour__RecoveryAction"))
        for idle in (
            other for other in action.recoveryActionBehaviours__RecoveryAction if other not in done
        ):
            message = f"the recovery alternative '{reader.name(idle)}' never runs: no failure type is left to it"
            hint = "list it as an alternative of another behaviour, with failure types of its own"
            self._registry.log.warn("alternative-unused", message, reader.location(idle), hint)
        return result

    def retried(
        self, call: EObject, attempt: Callable[[Frame], Behaviour], frame: Frame
    ) -> Behaviour:
        reader, types = self._reader, self._registry.handled(call)
        retries = max(int(self._registry.number(call, "retryCount")), 0)
        if retries and not types:
            message = f"'{reader.name(call)}' has a retry count but lists no failure type, so it is never retried"
            self._registry.log.warn(
                "retry-ignored",
                message,
                reader.location(call),
                "list the failure types to retry on",
            )
        attempts = min(retries, 2**31) + 1 if types else 1
        result = once = self.repeatedly(attempt, frame, attempts, call)
        # Two runs of n attempts are 2n attempts, so the size grows with the digits of the count.
        for digit in f"{attempts:b}"[1:]:
            for more in [result, once][: int(digit) + 1]:
                result = Recover((result, more), reader.name(call), reader.location(call), (types,))
        return result
