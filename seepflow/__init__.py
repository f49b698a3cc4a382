"""Seepage, slope stability and shaft checks for geotechnical engineers."""
