from modis.cli import main

main()
