"""Our own methods: scaled, safeguarded and checked. They call the classical steps, never the reverse."""
