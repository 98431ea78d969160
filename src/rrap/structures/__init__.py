"""Decision diagrams and networks: how subsystems combine."""
