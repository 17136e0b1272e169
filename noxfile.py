"""Sessions: `nox` runs tests, lint and types; the others are run by name."""

import nox

nox.options.sessions = ["tests", "slow", "lint", "types"]
nox.options.reuse_venv = "yes"

# Sessions that fill every core with processes are slowed by each one's own threads.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def install(session, extra=""):
    if session.venv_backend != "none":
        session.install("-e", f".[{extra}]" if extra else ".")


@nox.session
def tests(session):
    install(session, "test")
    session.run("python", "-m", "pytest", "-n", "auto", *session.posargs, env=ONE_THREAD)


@nox.session
def slow(session):
    """The few tests that would take CI past ten minutes."""
    install(session, "test")
    session.run("python", "-m", "pytest", "-n", "auto", "-m", "slow", env=ONE_THREAD)


@nox.session(venv_backend="venv", reuse_venv=False)
def lowest(session):
    """The tests, with each dependency at the lowest version that pyproject.toml allows."""
    floors = [each.replace(">=", "==") for each in nox.project.load_toml("pyproject.toml")["project"]["dependencies"]]
    session.install(*floors, ".[test]")
    session.run("python", "-m", "pytest", "-n", "auto", *session.posargs, env=ONE_THREAD)


@nox.session
def lint(session):
    install(session, "dev")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("lint-imports", "--no-cache")


@nox.session
def types(session):
    install(session, "dev")
    session.run("mypy")


@nox.session
def compare(session):
    """The LPs against stepping on every example and on seeded frames. `-- 10 10 4` is the short form."""
    install(session)
    session.run("python", "-m", "tests.benchmarks.compare", *session.posargs, env=ONE_THREAD)


@nox.session
def stress(session):
    """5,000 hard frames, 300 of them through stepping too."""
    install(session)
    session.run("python", "-m", "tests.benchmarks.stress", *session.posargs, env=ONE_THREAD)


@nox.session
def paths(session):
    """2,000 seeded plane frames in all four geometries, and 300 space frames. `-- 100` is a short form."""
    install(session)
    session.run("python", "-m", "tests.benchmarks.paths", *session.posargs, env=ONE_THREAD)


@nox.session
def elastic(session):
    """Elastic displacements of seeded frames with every part, against OpenSeesPy."""
    install(session, "bench")
    session.run("python", "-m", "tests.benchmarks.elastic_peer", *session.posargs, env=ONE_THREAD)


@nox.session
def bench(session):
    """Times beside the peers. On Debian, OpenSeesPy needs libblas3 and liblapack3."""
    install(session, "bench")
    session.run("python", "-m", "tests.benchmarks.bench", *session.posargs, env=ONE_THREAD)


@nox.session
def browser(session):
    """The report in the Chromium or Chrome that is on the PATH."""
    install(session, "test,browser")
    session.run("python", "-m", "pytest", "-m", "browser")


@nox.session
def packaging(session):
    """A wheel, and an install from the git repository, each used from outside the checkout."""
    install(session, "test")
    session.run("python", "-m", "pytest", "-m", "install")


@nox.session
def spread(session):
    """Spread of yield against meshed fibre models in OpenSeesPy, on 100 seeded plane frames and 50 in space."""
    install(session, "bench")
    session.run("python", "-m", "tests.benchmarks.spread_peer", *session.posargs, env=ONE_THREAD)
    session.run("python", "-m", "tests.benchmarks.space_spread_peer", *session.posargs, env=ONE_THREAD)


@nox.session
def codes(session):
    """The checks to a code beside libdenavit and OpenSeesPy, and 100 seeded designs saved and assessed again."""
    install(session, "bench")
    session.run("python", "-m", "tests.benchmarks.code_peers", *session.posargs, env=ONE_THREAD)


@nox.session
def docs(session):
    """The manual as a site, in docs/_build. Any warning fails it."""
    install(session, "docs")
    session.run("sphinx-build", "-W", "--keep-going", "-q", "-E", "docs", "docs/_build")
