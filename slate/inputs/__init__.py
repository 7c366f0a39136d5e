"""From a table in memory to checked columns.

`columns.py` finds the user's columns, `reading.py` turns each into numbers or labels, and
`coding.py` makes arrays for the estimators. A column of plain numbers needs nothing else.

Text needs `cells.py`, `numbers.py` and `labels.py`, and `messages.py` has the words for what they
find. `roles.py` and `arms.py` serve `read_trial`, and `drawing.py` serves `assign`.
"""
