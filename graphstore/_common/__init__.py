"""What every part uses: values, wording, rows, files and threads."""
