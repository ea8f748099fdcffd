"""Tables, the verdict, the summary and the output folder."""
