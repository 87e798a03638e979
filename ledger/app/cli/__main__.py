import sys

from ledger.app.cli import main

sys.exit(main())
