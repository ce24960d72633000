"""Workbooks: XLSX, XLS and ODS.

Each has its own library. python-calamine reads all three and is quicker, but gives `#N/A` as a blank, and
shows neither formulas nor formats such as 40%.
"""

from reknit.readers.formats.workbook.sheets import Workbook

__all__ = ["Workbook"]
