"""A scorecard as JUnit XML, which CI services show as a list of tests."""

from xml.etree import ElementTree

import pandas as pd

from comparisons.reports.escaping import for_terminals

_ELEMENTS = {"fail": "failure", "inconclusive": "error", "skipped": "skipped"}


def junit_xml(solver: str, table: pd.DataFrame) -> str:
    """Return the document. JUnit has no inconclusive test, so that is an error."""
    verdicts = table["verdict"].tolist()
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root,
        "testsuite",
        name=for_terminals(f"heatproof verify: {solver}"),
        tests=str(len(table)),
        failures=str(verdicts.count("fail")),
        errors=str(verdicts.count("inconclusive")),
        skipped=str(verdicts.count("skipped")),
        time=f"{table['seconds'].sum():.3f}",
    )
    for row in table.itertuples():
        case = ElementTree.SubElement(
            suite, "testcase", classname="heatproof", name=row.test, time=f"{row.seconds:.3f}"
        )
        reason = for_terminals(row.reason)  # XML cannot hold control characters either
        if row.verdict in _ELEMENTS:
            ElementTree.SubElement(case, _ELEMENTS[row.verdict], message=reason, type=row.verdict)
        ElementTree.SubElement(case, "system-out").text = reason
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
