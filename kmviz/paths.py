"""Where the app's top-level files are, in a checkout and in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

#: The folder that holds app.py, pages/, sample_images/ and .streamlit/.
SITE = PACKAGE / "site" if (PACKAGE / "site").is_dir() else PACKAGE.parent
