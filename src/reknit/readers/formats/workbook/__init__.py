"""Excel workbooks, through openpyxl.

python-calamine is quicker, but gives `#N/A` as a blank, and shows neither formulas nor formats such as 40%.
"""

from reknit.readers.formats.workbook.sheets import Workbook

__all__ = ["Workbook"]
