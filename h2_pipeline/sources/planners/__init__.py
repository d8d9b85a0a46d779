"""A planner's own site and route files, with whatever headings and units they have."""
