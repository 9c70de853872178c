"""A design as a workbook whose formulas are traced from the engine's own equations."""
