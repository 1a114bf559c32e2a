"""XML in which names stay text."""

from __future__ import annotations

import re

from lxml import etree

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def xml_text(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return _NOT_XML.sub("\ufffd", text)


def add_element(parent: etree._Element, tag: str, /, **attributes: object) -> etree._Element:
    """A child with those of the attributes that have a value."""
    texts = {key: _attribute(value) for key, value in attributes.items() if value is not None}
    return etree.SubElement(parent, tag, texts)


def _attribute(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return xml_text(str(value))


def xml_document(root: etree._Element) -> str:
    body = etree.tostring(root, encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'
