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
    texts = {
        key: str(v).lower() if isinstance(v, bool) else str(v)
        for key, v in attributes.items()
        if v is not None
    }
    return etree.SubElement(parent, tag, {key: xml_text(text) for key, text in texts.items()})


def xml_document(root: etree._Element) -> str:
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(
        root, encoding="unicode", pretty_print=True
    )
