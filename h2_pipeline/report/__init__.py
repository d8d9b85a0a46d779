"""Tables to charts, maps and exports."""
