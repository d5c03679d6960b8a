"""Answers RDM over Art-Net. Imported when it is first asked for."""
