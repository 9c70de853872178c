"""The live workbook: writing it, and naming what a user has added to one."""
