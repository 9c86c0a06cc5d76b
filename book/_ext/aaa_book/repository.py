"""Find the repository's address at build time, and show launch buttons only if there is one."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

# Only the owner and the name are kept: a remote's address may hold an access token.
_GITHUB = re.compile(
    r"(?:(?:https?|ssh|git)://)?(?:[^@/]+@)?github\.com[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def github_address(text: str) -> str | None:
    """Return the web address of a GitHub repository, from any form of its clone address."""
    match = _GITHUB.fullmatch(text.strip())
    return f"https://github.com/{match[1]}" if match else None


def find_address(root: Path, configured: str = "") -> str | None:
    """Try the settings, then GitHub's environment, then the remotes, origin first."""
    if setting := os.environ.get("AAA_REPOSITORY_URL") or configured:
        if address := github_address(setting):
            return address
        raise ConfigError(
            "AAA_REPOSITORY_URL, or repository.url in _config.yml, must have the form "
            "https://github.com/OWNER/NAME."
        )
    server = os.environ.get("GITHUB_SERVER_URL", "https://github.com")
    candidates = [f"{server}/{os.environ.get('GITHUB_REPOSITORY', '')}"]
    for remote in sorted(_git(root, "remote").split(), key=lambda name: name != "origin"):
        candidates.append(_git(root, "remote", "get-url", remote))
    return next(filter(None, map(github_address, candidates)), None)


def find_branch(root: Path, configured: str = "") -> str:
    """Return the branch that Binder should open."""
    return (
        os.environ.get("AAA_REPOSITORY_BRANCH")
        or configured
        or os.environ.get("GITHUB_HEAD_REF")
        or os.environ.get("GITHUB_REF_NAME")
        or _git(root, "branch", "--show-current")
        or "main"
    )


def configure_buttons(app: Sphinx, config: Config) -> None:
    """Turn on the repository and Binder buttons, if the address is known."""
    options: dict[str, Any] = config.html_theme_options
    root = Path(app.srcdir)
    if address := find_address(root, options.get("repository_url", "")):
        options["repository_url"] = address
        options["repository_branch"] = find_branch(root, options.get("repository_branch", ""))
        options["use_repository_button"] = True
        options["launch_buttons"]["binderhub_url"] = "https://mybinder.org"


def _git(root: Path, *arguments: str) -> str:
    """Return what git prints, or nothing if git is missing or `root` is not itself a clone."""
    if not (root / ".git").exists():
        return ""
    try:
        done = subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True)
    except FileNotFoundError:
        return ""
    return done.stdout.strip()
