"""An LCOH study as a live workbook, with its design's sheets if it has one."""
