from genealogy_sim.cli import main

main()
