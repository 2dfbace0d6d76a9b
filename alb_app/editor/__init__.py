"""The line editor: a page in `static`, and the private routes that it calls. Every rule is checked here."""
