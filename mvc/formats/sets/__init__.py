"""Files and folders of many graphs. Each module cuts one kind into `Piece`s, one graph at a time.

A module for a text has `fits(lines)`, which reads no more than it must, and
`pieces(file, lines, options)`. One for several files has a pattern `ANCHOR` for the name of a file
that marks a set, and `find(folder, name)`, which returns the `DataSet` of that file or None.
"""
