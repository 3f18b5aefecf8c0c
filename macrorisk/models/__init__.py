"""Functions from information sets to densities."""
