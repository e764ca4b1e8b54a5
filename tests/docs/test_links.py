import re

from tests.docs.pages import ROOT, is_broken, links, repository_files

CONTENTS = ROOT / "docs/README.md"
MENTION = re.compile(r"\bdocs/([\w/-]+\.(?:md|png))(?:#([\w-]+))?")
SOURCE_PATH = re.compile(
    r"`((?:benchmarks|charts|clients|protos|recipes|scripts|services|testkit|tests)/[\w./-]*)`"
)
MODULE = re.compile(r"python -m ((?:benchmarks|recipes|scripts|testkit)[\w.]*\w)")


def markdown_files():
    return [path for path in repository_files() if path.suffix == ".md"]


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `app.yaml` file\n## Keys\n## Keys\n```\n# Comment\n[code](none.md)\n```\n"
        "[a](#the-appyaml-file) [b](page.md#keys-1) [c](https://example.org/none.md)\n\n"
        "| A |\n| --- |\n| [d](#comment) ![e](none.png) |\n"
    )
    broken = [(path.name, anchor) for path, anchor in links(page) if is_broken(path, anchor)]
    assert broken == [("page.md", "comment"), ("none.png", "")]


def test_every_relative_link_leads_to_a_file_and_a_heading():
    broken = [
        f"{page.relative_to(ROOT)}: {target}#{anchor}"
        for page in markdown_files()
        for target, anchor in links(page)
        if is_broken(target, anchor)
    ]
    assert not broken, "\n".join(broken)


def test_the_contents_page_lists_every_page():
    pages = set((ROOT / "docs").resolve().rglob("*.md"))
    assert pages - {target for target, _ in links(CONTENTS)} <= {CONTENTS.resolve()}


def test_the_pages_that_code_and_chart_name_exist():
    broken = [
        f"{path.relative_to(ROOT)}: {mention[0]}"
        for path in repository_files()
        if b"docs/" in (content := path.read_bytes())
        for mention in MENTION.finditer(content.decode(errors="replace"))
        if is_broken(ROOT / "docs" / mention[1], mention[2])
    ]
    assert not broken, "\n".join(broken)


def test_the_source_paths_and_modules_that_pages_name_exist():
    missing = []
    for page in markdown_files():
        text = page.read_text(encoding="utf-8")
        paths = [[path] for path in SOURCE_PATH.findall(text)]
        for module in (name.replace(".", "/") for name in MODULE.findall(text)):
            paths.append([f"{module}.py", f"{module}/__main__.py"])
        missing += [
            f"{page.relative_to(ROOT)}: {either[0]}"
            for either in paths
            if not any((ROOT / path).exists() for path in either)
        ]
    assert not missing, "\n".join(missing)
