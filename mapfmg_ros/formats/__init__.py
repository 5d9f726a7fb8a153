"""Reading and writing problem, plan and map files."""
