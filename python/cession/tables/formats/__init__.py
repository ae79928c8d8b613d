"""Reading a file or a range: its text, its separators, and its columns of cells."""
