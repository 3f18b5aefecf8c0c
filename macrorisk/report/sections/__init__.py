"""One module a section of the report, each listed in `macrorisk.report.registry`."""
