"""How each modelling tool writes a class, its own data about it, its layout and an activity.

The pieces have the elements and attributes that the tools' real exports have. `large_exports`
fills them in: `{id}` and `{name}` are the element's own, and `{other}` is the id of a class.
"""

from typing import NamedTuple


class Markup(NamedTuple):
    #: With the places `{packages}`, `{activities}`, `{beside}` and `{diagrams}`.
    file: str
    package: str
    classifier: str
    attribute: str
    operation: str
    association: str
    #: A class's prose, and a tagged value of the user's that is not about reliability.
    prose: str
    tag: str
    activity: str
    #: The initial node, an action, and the final node.
    nodes: tuple[str, str, str]
    edge: str
    #: A comment that gives the action `{other}` the value `{text}`.
    comment: str
    diagram: str = ""
    shape: str = ""
    #: What the tool writes apart from the model for a piece, by the name of that piece.
    beside: dict[str, str] = {}  # noqa: RUF012


# XMI 2

_OMG = (
    'xmlns:xmi="http://schema.omg.org/spec/XMI/2.1" xmlns:uml="http://schema.omg.org/spec/UML/2.1"'
)
_ECLIPSE = (
    'xmlns:xmi="http://www.omg.org/XMI" xmlns:uml="http://www.eclipse.org/uml2/3.0.0/UML" '
    'xmlns:notation="http://www.eclipse.org/gmf/runtime/1.0.2/notation"'
)


def _file(exporter, after="", namespaces=_OMG, inside=""):
    header = f'<xmi:Documentation exporter="{exporter}" exporterVersion="9"/>' if exporter else ""
    return f"""<xmi:XMI xmi:version="2.1" {namespaces}>
{header}
<uml:Model xmi:type="uml:Model" xmi:id="model" name="Large">
{inside}{{packages}}{{activities}}</uml:Model>
{after}</xmi:XMI>
"""


def _typed(tag, kind, content=None, attributes=""):
    start = f'<{tag} xmi:type="uml:{kind}" xmi:id="{{id}}" name="{{name}}"{attributes}'
    return f"{start}/>\n" if content is None else f"{start}>\n{content}</{tag}>\n"


_PUBLIC = ' visibility="public"'
_BOUNDS = """<lowerValue xmi:type="uml:LiteralInteger" xmi:id="{id}-lower" value="1"/>
<upperValue xmi:type="uml:LiteralUnlimitedNatural" xmi:id="{id}-upper" value="1"/>
"""
_PARAMETER = """<ownedParameter xmi:type="uml:Parameter" xmi:id="{id}-in" name="key" \
direction="in" type="{other}"/>
"""
_ENDS = """<memberEnd xmi:idref="{id}-a"/>
<memberEnd xmi:idref="{id}-b"/>
<ownedEnd xmi:type="uml:Property" xmi:id="{id}-a" type="{owner}" association="{id}"/>
<ownedEnd xmi:type="uml:Property" xmi:id="{id}-b" type="{other}" association="{id}"/>
"""
_COMMENT = """<ownedComment xmi:type="uml:Comment" xmi:id="{id}" body="{text}">
<annotatedElement xmi:idref="{other}"/>
</ownedComment>
"""


def _xmi2(file, extension="", **changes):
    """Plain XMI 2, in which each class, attribute and operation holds the tool's `extension`."""
    private = ' visibility="private" type="{other}"'
    return Markup(
        file,
        package=_typed("packagedElement", "Package", "{content}"),
        classifier=_typed("packagedElement", "Class", extension + "{content}", _PUBLIC),
        attribute=_typed("ownedAttribute", "Property", extension + _BOUNDS, private),
        operation=_typed("ownedOperation", "Operation", extension + _PARAMETER, _PUBLIC),
        association=_typed("packagedElement", "Association", _ENDS),
        prose=_COMMENT,
        tag="",
        activity=_typed("packagedElement", "Activity", "{content}"),
        nodes=(
            _typed("node", "InitialNode"),
            _typed("node", "OpaqueAction"),
            _typed("node", "ActivityFinalNode"),
        ),
        edge='<edge xmi:type="uml:ControlFlow" xmi:id="{id}" source="{owner}" target="{other}"/>\n',
        comment=_COMMENT,
    )._replace(**changes)


def _extension(extender, content):
    return f'<xmi:Extension extender="{extender}">\n{content}</xmi:Extension>\n'


_STANDARD = _xmi2(_file(""))

_PAPYRUS = _xmi2(
    _file("", "{beside}", _ECLIPSE + ' xmlns:Team="http://example.org/Team"'),
    beside={"tag": '<Team:Owned xmi:id="{id}" base_Class="{other}" team="{text}"/>\n'},
)

_MAGICDRAW = _xmi2(
    _file(
        "MagicDraw UML",
        "{beside}" + _extension("MagicDraw UML", "{diagrams}"),
        _OMG + ' xmlns:Team="http://www.magicdraw.com/schemas/Team.xmi"',
    ),
    attribute=_typed(
        "ownedAttribute",
        "Property",
        '<type href="UML_Standard_Profile.mdzip#String">\n'
        + _extension(
            "MagicDraw UML",
            '<referenceExtension referentPath="UML Standard Profile::String" '
            'referentType="PrimitiveType"/>\n',
        )
        + "</type>\n"
        + _extension("MagicDraw UML", f"<modelExtension>\n{_BOUNDS}</modelExtension>\n"),
    ),
    diagram='<filePart name="{id}" type="XML">\n<mdOwnedViews>\n{content}</mdOwnedViews>\n'
    "</filePart>\n",
    shape="""<mdElement elementClass="Class" xmi:id="{id}">
<elementID xmi:idref="{other}"/>
<properties>
<mdElement elementClass="BooleanProperty">
<propertyID>SUPPRESS_CLASS_OPERATIONS</propertyID>
<propertyDescriptionID>SUPPRESS_CLASS_OPERATIONS_DESCRIPTION</propertyDescriptionID>
</mdElement>
</properties>
<geometry>120, 340, 210, 96</geometry>
<compartment compartmentID="ATTRIBUTES" isContentLocked="false" xmi:value="{other}"/>
</mdElement>
""",
    beside=_PAPYRUS.beside,
)

_EA_DETAILS = """<style appearance="BackColor=-1;BorderColor=-1;BorderWidth=-1;FontColor=-1;"/>
<tags/>
<xrefs/>
"""
_EA_MEMBER = f"""<documentation/>
<model ea_localid="412" ea_guid="{{id}}"/>
<properties type="int" derived="0" collection="false" static="0" changeability="changeable"/>
<coords ordered="0"/>
<containment containment="Not Specified" position="0"/>
<stereotype/>
<bounds lower="1" upper="1"/>
{_EA_DETAILS}"""
_EA_END = f"""<model ea_localid="412" type="Class" name="Record"/>
<role visibility="Public" targetScope="instance"/>
<type aggregation="none" containment="Unspecified"/>
<constraints/>
<modifiers isOrdered="false" changeable="none" isNavigable="false"/>
<documentation/>
{_EA_DETAILS}"""
_EA_ELEMENT = f"""<element xmi:idref="{{id}}" xmi:type="uml:KIND" name="{{name}}" scope="public">
<model package="model" tpos="0" ea_localid="412" ea_eleType="element"/>
<properties isSpecification="false" sType="KIND" nType="0" scope="public" isRoot="false"/>
<project author="team" version="1.0" phase="1.0" created="2020-01-01 10:00:00" status="Proposed"/>
<code gentype="Java"/>
{_EA_DETAILS}<extendedProperties tagged="0" package_name="Large"/>
{{content}}</element>
"""
_EA_CONNECTOR = f"""<connector xmi:idref="{{id}}">
<source xmi:idref="{{owner}}">
{_EA_END}</source>
<target xmi:idref="{{other}}">
{_EA_END}</target>
<model ea_localid="412"/>
<properties ea_type="KIND" direction="Source -&gt; Destination"/>
<documentation/>
{_EA_DETAILS}</connector>
"""
_EA_2 = _xmi2(
    _file(
        "Enterprise Architect",
        _extension(
            "Enterprise Architect",
            "<elements>\n{beside}</elements>\n<connectors>\n{connectors}</connectors>\n"
            "<diagrams>\n{diagrams}</diagrams>\n",
        ),
    ),
    prose="",
    diagram="""<diagram xmi:id="{id}">
<model package="model" localID="7" owner="model"/>
<properties name="{name}" type="Logical"/>
<elements>
{content}</elements>
</diagram>
""",
    shape='<element geometry="Left=120;Top=340;Right=330;Bottom=436;" subject="{other}" '
    'seqno="1" style="DUID=5E1A09C2;"/>\n',
    beside={
        "classifier": _EA_ELEMENT.replace("KIND", "Class"),
        "attribute": f'<attributes>\n<attribute xmi:idref="{{id}}" name="{{name}}">\n{_EA_MEMBER}'
        "</attribute>\n</attributes>\n",
        "operation": f'<operations>\n<operation xmi:idref="{{id}}" name="{{name}}">\n{_EA_MEMBER}'
        "</operation>\n</operations>\n",
        "prose": '<documentation value="{text}"/>\n',
        "tag": '<tags>\n<tag xmi:id="{id}" name="team" value="{text}" modelElement="{other}"/>\n'
        "</tags>\n",
        "association": _EA_CONNECTOR.replace("KIND", "Association"),
        "node": _EA_ELEMENT.replace("KIND", "Action"),
        "edge": _EA_CONNECTOR.replace("KIND", "ControlFlow"),
    },
)

_VP_PROPERTIES = "".join(
    f'<property name="{name}" type="string" value="none"/>\n'
    for name in ("pmAuthor", "pmCreateDateTime", "pmLastModified", "userID", "documentation")
)
_VP_STYLES = "".join(
    f'<{name} xmi:value="false"/>\n'
    for name in ("captionBounds", "captionVisible", "captionSide", "azOrder", "aselectable")
)
_VISUAL_PARADIGM = _xmi2(
    _file("Visual Paradigm", "{diagrams}"),
    _extension("Visual Paradigm", '<isLeaf xmi:value="false"/>\n<qualityScore value="-1"/>\n'),
    package=_typed("ownedMember", "Package", "{content}"),
    tag=_extension(
        "Visual Paradigm",
        """<vpumlModel id="{id}" modelType="TaggedValueContainer">
<vpumlChildModels>
<vpumlModel id="{id}-tag" modelType="TaggedValue">
<properties>
<property name="name" type="string" value="team"/>
<property name="value" type="string" value="{text}"/>
"""
        + _VP_PROPERTIES
        + "</properties>\n</vpumlModel>\n</vpumlChildModels>\n</vpumlModel>\n",
    ),
    diagram='<uml:Diagram diagramType="ClassDiagram" name="{name}" xmi:id="{id}">\n'
    "<uml:Diagram.element>\n{content}</uml:Diagram.element>\n</uml:Diagram>\n",
    shape='<uml:DiagramElement geometry="120,340,210,96" preferredShapeType="Class" '
    'subject="{other}" xmi:id="{id}">\n'
    + _extension("Visual Paradigm", f"{_VP_STYLES}<properties>\n{_VP_PROPERTIES}</properties>\n")
    + "</uml:DiagramElement>\n",
)

_STAR_FLAGS = ' visibility="public" isStatic="false" isLeaf="false" isReadOnly="false"'
_STARUML = _xmi2(
    _file("StarUML"),
    classifier=_typed("packagedElement", "Class", "{content}", _STAR_FLAGS),
    attribute=_typed("ownedAttribute", "Property", None, _STAR_FLAGS + ' type="{other}"'),
    operation=_typed("ownedOperation", "Operation", _PARAMETER, _STAR_FLAGS),
    prose=_extension("StarUML", '<documentation value="{text}"/>\n'),
    tag=_extension("StarUML", '<tag team="{text}"/>\n'),
)

_MODELIO = _xmi2(
    _file("", "", _ECLIPSE, '<eAnnotations xmi:id="exporter" source="Objing"/>\n'),
    tag="""<eAnnotations xmi:id="{id}" source="Objing">
<contents xmi:type="uml:Property" xmi:id="{id}-tag" name="team">
<defaultValue xmi:type="uml:LiteralString" xmi:id="{id}-value" value="{text}"/>
</contents>
</eAnnotations>
""",
)

_RSA = _xmi2(
    _file(
        "",
        namespaces=_ECLIPSE + ' xmlns:umlnotation="http://www.ibm.com/xtools/1.5.3/Umlnotation"',
        inside='<eAnnotations xmi:id="views" source="uml2.diagrams">\n{diagrams}</eAnnotations>\n',
    ),
    tag='<eAnnotations xmi:id="{id}" source="keywords">\n'
    '<details xmi:id="{id}-key" key="{text}"/>\n</eAnnotations>\n',
    diagram='<contents xmi:type="umlnotation:UMLDiagram" xmi:id="{id}" type="Class">\n'
    "{content}</contents>\n",
    shape='<children xmi:type="umlnotation:UMLClassifierShape" xmi:id="{id}" element="{other}">\n'
    + "".join(
        f'<children xmi:type="notation:DecorationNode" xmi:id="{{id}}-{part}" type="{part}"/>\n'
        for part in ("ImageCompartment", "Stereotype", "Name", "Attributes", "Operations")
    )
    + '<layoutConstraint xmi:type="notation:Bounds" xmi:id="{id}-box" x="1268" y="951"/>\n'
    "</children>\n",
)

_RHAPSODY = _xmi2(
    _file("Rhapsody", "{beside}", _OMG + ' xmlns:Rhp="http://RhapsodyStandardModel/schemas/0"'),
    prose="",
    beside={
        "classifier": '<Rhp:RhpModelElement xmi:id="{id}-details" base_Class="{id}" '
        'guid="GUID {id}" displayName="{name}"/>\n{content}',
        "prose": '<Rhp:RhpModelElement xmi:id="{id}" base_Class="{other}" description="{text}"/>\n',
        "attribute": '<Rhp:RhpAttribute xmi:id="{id}-details" base_Property="{id}" '
        'isReference="false"/>\n',
    },
)

_BOUML = _xmi2(
    _file("Bouml"), tag=_extension("Bouml", '<taggedValue tag="team" value="{text}"/>\n')
)


# XMI 1

_FLAGS = ' isSpecification="false" isRoot="false" isLeaf="false" isAbstract="false"'


def _old_file(exporter, after="", namespaces=""):
    return f"""<XMI xmi.version="1.2" xmlns:UML="org.omg.xmi.namespace.UML"{namespaces}>
<XMI.header><XMI.documentation>
<XMI.exporter>{exporter}</XMI.exporter>
</XMI.documentation></XMI.header>
<XMI.content>
<UML:Model xmi.id="model" name="Large">
<UML:Namespace.ownedElement>
{{packages}}{{activities}}</UML:Namespace.ownedElement>
</UML:Model>
{after}</XMI.content>
</XMI>
"""


def _old(kind, content="", attributes=_FLAGS):
    return f'<UML:{kind} xmi.id="{{id}}" name="{{name}}"{attributes}>\n{content}</UML:{kind}>\n'


def _wrap(feature, content):
    return f"<UML:{feature}>\n{content}</UML:{feature}>\n"


def _refer(feature, kind, key):
    return _wrap(feature, f'<UML:{kind} xmi.idref="{{{key}}}"/>\n')


def _settings(*names, **values):
    """A tool's own properties of an element, which it keeps as tagged values."""
    pairs = {**values, **dict.fromkeys(names, "0")}
    tags = (f'<UML:TaggedValue tag="{name}" value="{value}"/>\n' for name, value in pairs.items())
    return _wrap("ModelElement.taggedValue", "".join(tags))


def _old_activity(vertices="CompositeState.subvertex", kind="ActivityGraph"):
    top = f'<UML:CompositeState xmi.id="{{id}}-top">\n{_wrap(vertices, "{nodes}")}'
    content = _wrap("StateMachine.top", top + "</UML:CompositeState>\n")
    return _old(kind, content + _wrap("StateMachine.transitions", "{edges}")) + "{comments}"


def _old_ends(settings=""):
    ends = ""
    for key in ("owner", "other"):
        content = settings + _refer("AssociationEnd.participant", "Class", key)
        ends += _old("AssociationEnd", content).replace("{id}", f"{{id}}-{key}")
    return _wrap("Association.connection", ends)


_OLD_TYPE = _refer("StructuralFeature.type", "Class", "other")
_OLD_PARAMETER = _wrap(
    "BehavioralFeature.parameter",
    _old("Parameter", _refer("Parameter.type", "Class", "other")).replace("{id}", "{id}-in"),
)


def _defined_tag(definition):
    value = "<UML:TaggedValue.dataValue>{text}</UML:TaggedValue.dataValue>\n"
    kind = _wrap("TaggedValue.type", f'<UML:TagDefinition xmi.idref="{definition}"/>\n')
    tag = f'<UML:TaggedValue xmi.id="{{id}}">\n{value}{kind}</UML:TaggedValue>\n'
    return _wrap("ModelElement.taggedValue", tag)


_DEFINITIONS = "".join(
    f'<UML:TagDefinition xmi.id="{name}" name="{name}"/>\n' for name in ("documentation", "team")
)
_ARGOUML = Markup(
    _old_file("ArgoUML", _DEFINITIONS),
    package=_old("Package", _wrap("Namespace.ownedElement", "{content}")),
    classifier=_old("Class", "{remarks}" + _wrap("Classifier.feature", "{members}")),
    attribute=_old("Attribute", _OLD_TYPE),
    operation=_old("Operation", _OLD_PARAMETER),
    association=_old("Association", _old_ends()),
    prose=_defined_tag("documentation"),
    tag=_defined_tag("team"),
    activity=_old_activity(),
    nodes=(_old("Pseudostate", "", ' kind="initial"'), _old("ActionState"), _old("FinalState")),
    edge='<UML:Transition xmi.id="{id}" source="{owner}" target="{other}"/>\n',
    comment='<UML:Comment xmi.id="{id}" body="{text}" annotatedElement="{other}"/>\n',
)

_UMBRELLO = _ARGOUML._replace(
    file=_old_file("umbrello uml modeller", _extension("umbrello", "{diagrams}")).replace(
        "xmi:Extension", "XMI.extension"
    ),
    attribute='<UML:Attribute xmi.id="{id}" name="{name}" visibility="private" type="{other}"/>\n',
    prose="",
    tag="",
    diagram='<diagram xmi.id="{id}" name="{name}" type="1">\n<widgets>\n{content}</widgets>\n'
    "</diagram>\n",
    shape='<classwidget xmi.id="{other}" x="120" y="340" width="210" height="96" linewidth="0" '
    'font="Sans Serif,9,-1,5,50,0,0,0,0,0" fillcolor="#ffff00" showattributes="1"/>\n',
)

_ASTAH_TAG = """<UML:TaggedValue xmi.id="{id}" version="0" tag="NAME" value="{text}">
<UML:TaggedValue.modelElement>
<UML:ModelElement xmi.idref="{other}"/>
</UML:TaggedValue.modelElement>
</UML:TaggedValue>
"""
_ASTAH_STYLE = '<JUDE:Model.styleProperty key="fill.color" value="%23FFFFCC"/>\n'
_ASTAH = _ARGOUML._replace(
    file=_old_file(
        "Jomt XMI writer",
        "<XMI.extension>\n{diagrams}</XMI.extension>\n",
        ' xmlns:JUDE="http://objectclub.esm.co.jp/Jude/namespace/"',
    ),
    attribute=_old(
        "Attribute",
        _wrap("ModelElement.taggedValue", _ASTAH_TAG.replace("NAME", "jude.type_modifier"))
        .replace("{id}", "{id}-modifier")
        .replace("{other}", "{id}")
        + _OLD_TYPE,
    ),
    prose='<UML:ModelElement.definition xmi.value="{text}"/>\n',
    tag=_wrap("ModelElement.taggedValue", _ASTAH_TAG.replace("NAME", "team")),
    diagram='<JUDE:Diagram xmi.id="{id}" name="{name}" typeInfo="Class Diagram">\n'
    "<JUDE:Diagram.presentations>\n{content}</JUDE:Diagram.presentations>\n</JUDE:Diagram>\n",
    shape=f"""<JUDE:ClassifierPresentation xmi.id="{{id}}" version="0" depth="2" width="210.0">
<JUDE:UPresentation.semanticModel>
<UML:Class xmi.idref="{{other}}"/>
</JUDE:UPresentation.semanticModel>
<JUDE:JomtPresentation.location>
<XMI.field>120.0</XMI.field>
<XMI.field>340.0</XMI.field>
</JUDE:JomtPresentation.location>
{_ASTAH_STYLE * 4}</JUDE:ClassifierPresentation>
""",
)

_EA_COLUMNS = (
    *("isSpecification", "ea_ntype", "version", "package", "date_created", "date_modified"),
    *("gentype", "tagged", "package_name", "phase", "author", "complexity", "status", "tpos"),
    *("ea_localid", "ea_eleType", "style"),
)
_EA_FIELDS = ("type", "derived", "containment", "ordered", "static", "position", "ea_localid")
_EA_1 = _ARGOUML._replace(
    file=_old_file("Enterprise Architect", "{beside}{diagrams}"),
    classifier=_old(
        "Class",
        _settings(*_EA_COLUMNS, ea_stype="Class")
        + "{remarks}"
        + _wrap("Classifier.feature", "{members}"),
    ),
    attribute=_old("Attribute", _OLD_TYPE + _settings(*_EA_FIELDS, ea_guid="{id}")),
    operation=_old("Operation", _settings(*_EA_FIELDS, ea_guid="{id}") + _OLD_PARAMETER),
    association=_old(
        "Association",
        _settings("style", "linemode", "linecolor", "seqno", "virtualInheritance", "ea_localid")
        + _settings(ea_type="Association")
        + _old_ends(_settings("containment", "style")),
    ),
    prose=_settings(documentation="{text}"),
    tag="",
    activity=_old_activity("CompositeState.substate", "ActivityModel"),
    nodes=(
        _old("PseudoState", _settings(ea_stype="StateNode", ea_ntype="100")),
        _old("ActionState", _settings(*_EA_COLUMNS, ea_stype="Action")),
        _old("PseudoState", _settings(ea_stype="StateNode", ea_ntype="101")),
    ),
    diagram='<UML:Diagram name="{name}" xmi.id="{id}" diagramType="ClassDiagram" owner="model">\n'
    + _wrap("Diagram.element", "{content}")
    + "</UML:Diagram>\n",
    shape='<UML:DiagramElement geometry="Left=120;Top=340;Right=330;Bottom=436;" '
    'subject="{other}" seqno="1" style="DUID=5E1A09C2;"/>\n',
    beside={
        "tag": '<UML:TaggedValue tag="team" xmi.id="{id}" value="{text}" modelElement="{other}"/>\n'
    },
)

#: By the name of the dialect's entry point.
MARKUP = {
    "eclipse": _PAPYRUS,
    "standard": _STANDARD,
    "magicdraw": _MAGICDRAW,
    "enterprise-architect": _EA_2,
    "visual-paradigm": _VISUAL_PARADIGM,
    "staruml": _STARUML,
    "modelio": _MODELIO,
    "rsa": _RSA,
    "rhapsody": _RHAPSODY,
    "bouml": _BOUML,
    "enterprise-architect-1": _EA_1,
    "argouml": _ARGOUML,
    "astah": _ASTAH,
    "umbrello": _UMBRELLO,
}
