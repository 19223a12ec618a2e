"""An analysis as one HTML file, from a page or from the command line."""
