"""Cuts a statement that serves as a span's name down to its verb, and at most a table."""

from __future__ import annotations

import re

_TABLE = r"""[`"\[]?([A-Za-z_][\w$]*(?:[`"\]]?\.[`"\[]?[A-Za-z_][\w$]*)*)"""
_COMMENT = re.compile(r"/\*.*?(?:\*/|$)|--[^\n]*", re.DOTALL)
#: An unclosed one runs to the end, as tracers cut long statements off.
_LITERAL = re.compile(r"'(?:[^'\\]|\\.)*(?:'|\\?$)|\$\w*\$.*", re.DOTALL)
_FLAGS = re.IGNORECASE | re.DOTALL
#: What shows a name to be SQL in any case of letters, with its verb and perhaps its table.
_SQL = [
    re.compile(rf"(select)\b.*?\bfrom\s+(?:{_TABLE}|\()", _FLAGS),
    re.compile(rf"(delete)\s+from\s+{_TABLE}", _FLAGS),
    re.compile(rf"(insert|replace|merge|upsert)\s+(?:\w+\s+)?into\s+{_TABLE}", _FLAGS),
    re.compile(rf"(update)\s+{_TABLE}.*?\bset\b", _FLAGS),
    re.compile(rf"(call|exec|execute)\s+{_TABLE}\s*[(@']", _FLAGS),
    re.compile(r"(with)\s.*?\bas\s*\(()", _FLAGS),
    re.compile(r"(select)\s+(?:[\d'*@$?(]|\w+\()()", _FLAGS),
    re.compile(r"(create|alter)\s+(?:user|role|login)\s.*\b(?:password|identified)\b()", _FLAGS),
]
#: In capitals, these start a statement whatever follows.
_SQL_VERB = re.compile(
    r"(SELECT|INSERT|UPDATE|DELETE|MERGE|CREATE|ALTER|DROP|TRUNCATE|GRANT|REVOKE|CALL|EXEC|EXECUTE"
    r"|EXPLAIN|SHOW|COPY|PRAGMA|MATCH|SAVEPOINT|BEGIN|COMMIT|ROLLBACK)\s"
)
#: What follows one of Redis's commands is a key or a value.
_KEY_VERB = re.compile(
    r"(AUTH|HELLO|[HM]?(?:GET|SET)(?:ALL|EX|NX|DEL)?|HM[GS]ET|H?DEL|UNLINK|H?EXISTS|P?EXPIRE|TTL"
    r"|H?(?:IN|DE)CR(?:BY)?|[LR](?:PUSH|POP)|[SZX](?:ADD|REM)|[LZ]RANGE|SMEMBERS|EVAL(?:SHA)?)\s"
)
_KEY_STORES = ("redis", "valkey", "memcached", "etcd")
_VERB_AND_TABLE = re.compile(r"[\w.$:-]+(?: [A-Za-z_][\w.$/-]*)?")


def shortened(name: str) -> str:
    """The name of any span. One that is no statement stays as it is."""
    statement = _COMMENT.sub(" ", _LITERAL.sub("''", name)).strip()
    # A driver may put a word of its own first, as in "query SELECT ...".
    for candidate in (statement, statement.partition(" ")[2].lstrip()):
        for pattern in _SQL:
            if match := pattern.match(candidate):
                table = re.sub(r'[`"\[\]]', "", match[2] or "")
                return f"{match[1].upper()} {table}".strip()
    verb = _KEY_VERB.match(name)
    if verb and not re.fullmatch(r"GET [A-Za-z]+", name):
        return verb[1]
    verb = _SQL_VERB.match(statement)
    if verb and not _VERB_AND_TABLE.fullmatch(name):
        return verb[1]
    return name


def command_of(name: str, database: str) -> str:
    """The name of a span that is known to call a database, where more must be suspected."""
    name = shortened(name)
    if database.lower() not in _KEY_STORES and _VERB_AND_TABLE.fullmatch(name):
        return name
    first_word = re.search(r"[\w.$-]+", _LITERAL.sub("", name))
    return first_word[0] if first_word else ""
