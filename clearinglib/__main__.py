import sys

from clearinglib.cli import main

sys.exit(main())
