from tbnb.batch.cli import main

main(prog_name="tbnb")
