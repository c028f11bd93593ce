"""A stored plan for people: a page to read, and a workbook to hand out, edit and check."""
