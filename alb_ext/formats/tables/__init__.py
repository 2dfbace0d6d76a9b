"""Tables in the layouts that engineers use: finding them, and what each column and row is."""
