"""A scene as a TikZ picture, at the positions that Graphviz gives."""

import unicodedata

from exactssg.views.dot import graphviz_graph
from exactssg.views.scene import Scene
from proofs_check.errors import printable

_PREAMBLE = r"""\usetikzlibrary{shapes.geometric}
\begin{tikzpicture}[x=1pt, y=1pt, >=latex, font=\footnotesize,
    vertex/.style={draw, align=center, inner sep=1pt, minimum size=30pt},
    max/.style={vertex, circle}, min/.style={vertex, rectangle},
    random/.style={vertex, diamond}, sink/.style={vertex, circle, fill=gray!40},
    fork/.style={circle, fill, inner sep=1pt},
    switchable/.style={fill=orange!40}, fault/.style={draw=red, line width=2.5pt},
    arc/.style={->, black!60}, chosen/.style={->, very thick}, unchosen/.style={arc, dashed}]"""

_SPECIAL = {letter: f"\\{letter}" for letter in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "≈": r"$\approx$",
    "…": r"\dots{}",
    "′": "$'$",
}
# TeX has no command for a Greek letter that looks like a Latin one.
_GREEK = (
    r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho "
    r"\varsigma \sigma \tau \upsilon \varphi \chi \psi \omega \phi \vartheta \epsilon \varpi \varrho \mu "
    r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma T \Upsilon \Phi X \Psi \Omega"
)
_LETTERS = "αβγδεζηθικλμνξοπρςστυφχψωϕϑϵϖϱµΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"
_SPECIAL |= {letter: f"${command}$" for letter, command in zip(_LETTERS, _GREEK.split(), strict=True)}


def _escaped(text: str) -> str:
    """pdfLaTeX stops at a character that it has no glyph for, so such a one is given by number."""
    return "".join(
        _SPECIAL.get(letter)
        or (letter if letter.isascii() or _is_accented_latin(letter) else f"[U+{ord(letter):04X}]")
        for letter in unicodedata.normalize("NFC", text)
    )


def _is_accented_latin(letter: str) -> bool:
    return letter in "ßæÆøØœŒłŁ" or (
        letter < "ſ" and unicodedata.normalize("NFD", letter)[0].isascii() and letter not in "ąĄęĘįĮųŲ"
    )


def tikz_source(scene: Scene) -> str:
    with graphviz_graph(scene) as graph:
        graph.layout("dot")
    lines, routes = [f"% {scene.legend}", _PREAMBLE], {own.attr["id"]: own.attr for own in graph.edges()}
    for vertex, node in scene.nodes.items():
        styles = [node.kind, *["ellipse"] * (scene.is_wordy and node.kind in ("max", "sink"))]
        marks = {"switchable": node.is_switchable, "fault": node.is_at_fault, "dashed": node.is_cut}
        styles += [style for style, is_on in (marks | {"double": node.is_initial}).items() if is_on]
        position = graph.get_node(f"v{vertex}").attr["pos"]
        text = r"\\".join(f"{{{_escaped(line)}}}" for line in node.lines)
        lines.append(f"  \\node[{', '.join(styles)}] (v{vertex}) at ({position}) {{{text}}};")
    for number, title in enumerate(scene.panels):
        position = graph.get_subgraph(f"cluster{number}").graph_attr["lp"]
        lines.append(f"  \\node at ({position}) {{{_escaped(printable(title))}}};")
    for route, (source, target, probability, style) in zip(
        map(routes.__getitem__, scene.arc_ids()), scene.arcs
    ):
        # A spline is its start and then three points a segment. TikZ finds the two ends on the outlines.
        points = [f"({point})" for point in route["pos"].split() if point[0] not in "se"]
        points[0], points[-1] = f"(v{source})", f"(v{target})"
        curve = "".join(
            f" .. controls {a} and {b} .. {end}"
            for a, b, end in zip(points[1::3], points[2::3], points[3::3])
        )
        lines.append(f"  \\draw[{style}] {points[0]}{curve};")
        if probability:
            lines.append(f"  \\node[font=\\scriptsize] at ({route['lp']}) {{{_escaped(probability)}}};")
    if scene.caption:
        caption = _escaped(printable(scene.caption))
        lines.append(f"  \\node[below, text width=300pt] at (current bounding box.south) {{{caption}}};")
    return "\n".join([*lines, "\\end{tikzpicture}\n"])
