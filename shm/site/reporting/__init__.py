"""What people add to a report: photographs, a logo, and conclusions in their own words."""
