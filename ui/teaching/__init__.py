"""What makes the app a lesson: experiments, the tour, formulas and snippets."""
