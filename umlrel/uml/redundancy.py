"""DAM's redundant structures, variants and spares."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject
from umlrel.model.design import Variants
from umlrel.model.diagnostics import Diagnostic, Log
from umlrel.model.elements import Element
from umlrel.uml.reader import UML
from umlrel.uml.registry import ElementRegistry


def read_redundancy(
    registry: ElementRegistry, log: Log
) -> tuple[dict[Element, tuple[Element, ...]], dict[Element, Variants]]:
    """Each component's backups, and the variants that run with it."""
    tags, reader = registry.tags, registry.reader
    backups = _read_backups(registry, log)
    variants: dict[Element, Variants] = {}
    placed: set[EObject] = set()
    for package in tags.stereotyped("DaRedundantStructure"):
        members, judges, controllers = (
            [part for part in tags.stereotyped(name) if package in reader.owners(part)]
            for name in ("DaVariant", "DaAdjudicator", "DaController")
        )
        if not members:  # a primary with its spares
            inside = {
                registry.component(s)
                for s in tags.stereotyped("DaSpare")
                if package in reader.owners(s)
            }
            components = [
                primary for primary, spares in backups.items() if inside.intersection(spares)
            ]
        else:
            components = [registry.component(member) for member in members]
        if not components:
            message = f"'{reader.name(package)}' has no «DaVariant» or «DaSpare», so it adds no redundancy"
            log.warn("construct-inert", message, reader.location(package))
            continue
        placed.update(members, judges, controllers)
        group = registry.valued("group", package, ["required", "common_failure_probability"])
        managers = tuple(registry.component(part) for part in (*judges, *controllers))
        for together in [components] if members else [[primary] for primary in components]:
            detection = [tag for judge in judges for tag in tags.peek(judge, "detection")]
            registry.put(group if len(together) > 1 else together[0], detection, "coverage")
            variants.update(dict.fromkeys(together, Variants(group, tuple(together), managers)))
    copies = [
        *tags.stereotyped("DaSpare"),
        *tags.stereotyped("DaVariant"),
        *tags.referring("substitutedBy"),
    ]
    for node in (part for part in copies if isinstance(part, UML.Node)):
        message = f"the node '{reader.name(node)}' does not stand in for another as a host"
        hint = "deploy the component on both nodes, or give one node a resMult"
        log.warn("construct-ignored", message, reader.location(node), hint)
    for name in ("DaVariant", "DaAdjudicator", "DaController"):
        for stray in (part for part in tags.stereotyped(name) if part not in placed):
            message = f"the «{name}» '{reader.name(stray)}' is in no «DaRedundantStructure», so it is an ordinary component"
            log.warn(
                "construct-ignored",
                message,
                reader.location(stray),
                "put the variants in one such package",
            )
    return backups, variants


def _read_backups(registry: ElementRegistry, log: Log) -> dict[Element, tuple[Element, ...]]:
    """A primary's own list comes first. A pair that both of its ends name counts once."""
    tags, reader = registry.tags, registry.reader
    pairs: list[tuple[EObject, EObject]] = []
    for primary in tags.referring("substitutedBy"):
        for tag in tags.take(tags.references(primary, "substitutedBy")):
            if tag.referent is not None:
                pairs.append((primary, tag.referent))
                continue
            message = f"a spare in the substitutedBy of '{reader.name(primary)}' cannot be found, so it is not used"
            log.warn("spare-unattached", message, tag.location, "set the tag again")
    listed = {spare for _, spare in pairs}
    for spare in tags.stereotyped("DaSpare"):
        primaries = tags.take(tags.references(spare, "substituteFor"))
        message = f"what the spare '{reader.name(spare)}' stands in for cannot be found, so it is not used"
        hint = "set its substituteFor"
        if not primaries and spare not in listed:
            log.warn("spare-unattached", message, reader.location(spare), hint)
        for tag in primaries:
            if tag.referent is None:
                log.extend([Diagnostic("error", "spare-unattached", message, tag.location, hint)])
            else:
                pairs.append((tag.referent, spare))
    backups: dict[Element, tuple[Element, ...]] = {}
    for primary, spare in dict.fromkeys(pairs):
        component = registry.component(primary)
        backups[component] = (*backups.get(component, ()), registry.component(spare))
    return backups
