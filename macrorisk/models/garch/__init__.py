"""The AR-GARCH and SPF-GARCH models of Schick and Opschoor (2026)."""
