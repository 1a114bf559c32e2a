"""The layout of `--help`: a command's own options first, and then the shared ones by topic."""

from __future__ import annotations

import click

#: By the options' names in the library.
_TOPICS = {
    "Values": "parameters variables sidecar default_reliability mission_time",
    "Reading the model": "message_prob probabilities_from reliabilities_from pathmaps",
    "Analysis": "scenarios methods threshold unknown_branches combine samples seed confidence credible",
    "Output and settings": "format_name output progress verbose config help",
}
_TOPIC_OF = {name: topic for topic, names in _TOPICS.items() for name in names.split()}


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {topic: [] for topic in ("Options", *_TOPICS)}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                name = "help" if "--help" in parameter.opts else parameter.name or ""
                sections[_TOPIC_OF.get(name, "Options")].append(record)
        for topic, records in sections.items():
            if records:
                with formatter.section(topic):
                    formatter.write_dl(records)
