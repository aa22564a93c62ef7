"""Load tests on a site's readings and journal."""
