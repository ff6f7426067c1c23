from tabspec.cli import main

main(prog_name="tabspec")
