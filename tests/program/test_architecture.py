"""Each folder includes only what docs/architecture.md allows it."""

import re


def allowed_by_the_docs(root):
    rows = re.findall(r"^\| `(\w+)/` \|.*\|(.*)\|$", (root / "docs" / "architecture.md").read_text(), re.M)
    allowed = {}
    for folder, uses in rows:
        allowed[folder] = {folder}.union(*(allowed[used] for used in re.findall(r"\w+", uses)))
    return allowed


def test_includes_follow_the_architecture(isard):
    allowed = allowed_by_the_docs(isard.root)
    assert len(allowed) == 14
    for folder, uses in allowed.items():
        for path in (isard.root / folder).rglob("*.?pp"):
            text = path.read_text()
            assert set(re.findall(r'#include "(\w+)/', text)) <= uses, path
            assert not re.search(r"pestivirus|johne|newcastle|chamois", text, re.I), path


def test_every_link_in_the_docs_leads_somewhere(isard):
    for page in [isard.root / "README.md", *isard.root.glob("docs/*.md"), *isard.root.glob("examples/*/README.md")]:
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
