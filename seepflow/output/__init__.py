"""What a run leaves behind: the summary, tables, VTK files, figures and the report."""
