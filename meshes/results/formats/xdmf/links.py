"""XInclude and Reference, by which one element of an XDMF file stands for others.

Only links within the file are followed, so nothing is ever fetched. ElementTree's own XPath
lacks `self::`, and counts positions in another way.
"""

import re
from xml.etree.ElementTree import Element

from problems.errors import InputError

_STEP = re.compile(r"(//?)([\w*]+)((?:\[[^\]]*\])*)")
_ATTRIBUTE = re.compile(r"""\s*@(\w+)\s*=\s*["']([^"']*)["']\s*""")
_TAGS = re.compile(r"\s*self::\w+(\s+or\s+self::\w+)*\s*")
_LONGEST_CHAIN = 10


def with_links_followed(root: Element) -> Element:
    """Put in the place of each link the elements that it points to."""
    document = Element("document")
    document.append(root)
    found: dict[str, list[Element]] = {}

    def targets(element: Element, depth: int) -> list[Element]:
        if (pointer := _pointer(element)) is None:
            return [element]
        if pointer not in found:
            if depth > _LONGEST_CHAIN or not (selected := _select(document, pointer)):
                raise InputError(f"its link {pointer} leads nowhere. Write the mesh into each grid")
            ends = (end for each in selected for end in targets(each, depth + 1))
            found[pointer] = list(dict.fromkeys(ends))
        return found[pointer]

    # Pointers count the elements as they were written, so nothing changes until all are found.
    children = {
        parent: [target for child in parent for target in targets(child, 0)]
        for parent in root.iter()
    }
    for parent, own in children.items():
        if any(child.find("Grid") is not None and child not in parent for child in own):
            raise InputError("it includes a whole collection of grids. Write each grid out")
        parent[:] = own
    return root


def _pointer(element: Element) -> str | None:
    if element.tag.endswith("}include"):
        if name := element.get("href"):
            raise InputError(f"it includes the file {name}. Write the mesh into the same file")
        return element.get("xpointer", "")
    reference = element.get("Reference")
    return (element.text or "").strip() if reference == "XML" else reference


def _select(document: Element, pointer: str) -> list[Element]:
    """Return the elements of an XPath, bare or in xpointer(…), or of element(/1/2/3)."""
    if positions := re.fullmatch(r"element\(((?:/\d+)+)\)", pointer):
        path = re.sub(r"\d+", r"*[\g<0>]", positions[1])
    else:
        path = re.sub(r"^xpointer\((.*)\)$", r"\1", pointer.strip(), flags=re.DOTALL).strip()
    if not path or _STEP.sub("", path):
        raise _not_understood(pointer)
    selected = [document]
    for slashes, tag, tests in _STEP.findall(path):
        parents = selected if slashes == "/" else [each for top in selected for each in top.iter()]
        groups = [[child for child in each if tag in ("*", child.tag)] for each in parents]
        for test in re.findall(r"\[([^\]]*)\]", tests):
            groups = [_passing(group, test) for group in groups]
        selected = list(dict.fromkeys(element for group in groups for element in group))
    return selected


def _passing(siblings: list[Element], test: str) -> list[Element]:
    if test.strip().isdecimal():
        return siblings[int(test) - 1 : int(test)]
    if attribute := _ATTRIBUTE.fullmatch(test):
        # A grid that does not say its type is uniform.
        default = "Uniform" if attribute[1] == "GridType" else None
        return [each for each in siblings if each.get(attribute[1], default) == attribute[2]]
    if _TAGS.fullmatch(test):
        return [each for each in siblings if each.tag in re.findall(r"::(\w+)", test)]
    raise _not_understood(f"[{test}]")


def _not_understood(pointer: str) -> InputError:
    return InputError(f"its link '{pointer}' cannot be followed. Write it out, or save it as .vtu")
