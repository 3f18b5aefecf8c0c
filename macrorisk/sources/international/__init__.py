"""Publishers outside the US: any that serves SDMX-CSV, and the ECB's survey."""
