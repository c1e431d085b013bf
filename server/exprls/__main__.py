import sys

from exprls.cli import main

sys.exit(main())
