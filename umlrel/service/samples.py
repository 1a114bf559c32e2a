"""The samples that the front page offers."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

Files = list[tuple[str, bytes]]


class Sample(NamedTuple):
    title: str
    summary: str
    #: A file or a folder.
    model: str
    parameters: tuple[str, ...] = ()
    threshold: str = ""

    def read(self) -> tuple[Files, Files]:
        """The model's files and the parameter files, by name."""
        package = Path(__file__).resolve().parent.parent
        shipped = package / "samples"  # in a checkout the folder is beside the package
        folder = shipped if shipped.is_dir() else package.parent / "samples"
        model = folder / self.model
        parts = sorted(model.iterdir()) if model.is_dir() else [model]
        values = [(name, (folder / name).read_bytes()) for name in self.parameters]
        return [(part.name, part.read_bytes()) for part in parts], values


SAMPLES = {
    "shop": Sample("Web shop", "UML, with its values in tags", "shop.uml"),
    "ticketing": Sample("Ticketing", "Palladio, with hosts and retries", "ticketing"),
    "satellite": Sample(
        "Satellite",
        "UML, with experts' evidence",
        "satellite.uml",
        ("satellite_evidence.yaml",),
        "0.85",
    ),
    "satellite-blank": Sample("Satellite, blank", "No values yet: fill them in", "satellite.uml"),
    "cooling-plant": Sample("Cooling plant", "A block diagram in YAML", "cooling_plant.yaml"),
}
