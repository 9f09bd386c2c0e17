"""Statistics, tables, figures and the page. It is handed its data, and imports no study."""
