"""Prints Markdown tables, and exits with 1 if a target is missed. Name tables to get only those."""

import sys

from benchmarks import report, tables

TABLES = {
    table.__name__: table
    for table in (tables.programs, tables.edits, tables.targets, tables.growth, tables.project)
}

names = sys.argv[1:] or TABLES
if unknown := [name for name in names if name not in TABLES]:
    sys.exit(f"There is no table `{unknown[0]}`. Choose from: {', '.join(TABLES)}")
for name in names:
    TABLES[name]()
sys.exit(f"Missed: {'; '.join(report.missed)}" if report.missed else 0)
