from maingo.cli import main

raise SystemExit(main())
