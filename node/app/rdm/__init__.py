"""The outputs as RDM devices, and what a console may do to them. Imported when RDM is first asked for."""
