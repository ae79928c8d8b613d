from tools.manual import page


def test_a_new_function_appears_with_no_other_edit(probes):
    entry = "### ECHO\n\n`ECHO(first, [type])`\n\nShow the arguments as Python gets them."
    assert entry in page("functions.md")
