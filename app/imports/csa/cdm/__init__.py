"""An agreement in the FINOS Common Domain Model (CDM), version 7."""
