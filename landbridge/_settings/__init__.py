"""Everything that `settings.toml` and `--set` may say."""

from landbridge._settings.settings import SETTINGS_FILE, Settings, validated, with_overrides

__all__ = ["SETTINGS_FILE", "Settings", "validated", "with_overrides"]
