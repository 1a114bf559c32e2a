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
        folder = _folder()
        model = folder / self.model
        parts = [model]
        if model.is_dir():
            parts = sorted(model.iterdir())
        values = [(name, (folder / name).read_bytes()) for name in self.parameters]
        return [(part.name, part.read_bytes()) for part in parts], values


def _folder() -> Path:
    """The samples are installed inside the package; in a checkout they lie beside it."""
    package = Path(__file__).resolve().parent.parent
    if (package / "samples").is_dir():
        return package / "samples"
    return package.parent / "samples"


SAMPLES = {
    "shop": Sample("Web shop", "UML, with its values in tags", "shop.uml"),
    "ticketing": Sample("Ticketing", "Palladio, with hosts and retries", "ticketing"),
    "satellite": Sample(
        "Satellite",
        "UML, with experts' evidence",
        "satellite.uml",
        parameters=("satellite_evidence.yaml",),
        threshold="0.85",
    ),
    "satellite-blank": Sample("Satellite, blank", "No values yet: fill them in", "satellite.uml"),
    "cooling-plant": Sample("Cooling plant", "A block diagram in YAML", "cooling_plant.yaml"),
    "pump-station": Sample("Pump station", "Repair, standby and proof tests", "pump_station.yaml"),
}
