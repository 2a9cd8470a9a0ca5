"""What tells one kind of host from another."""

import platform

import pytest

from mcmcpar.kernels import host
from mcmcpar.kernels.host import Host


@pytest.fixture
def cpuinfo(tmp_path, monkeypatch):
    monkeypatch.setattr(host, "_PROCESSORS", tmp_path / "cpuinfo")
    return tmp_path / "cpuinfo"


@pytest.mark.parametrize(
    "flag", ["-march=native", "-mcpu=native", "-mcpu=native+nosve", "-xHost", "-xhost", "-fast"]
)
def test_the_processor_counts_under_a_native_flag(cpuinfo, flag):
    cpuinfo.write_text(
        "cpu family\t: 6\ncpu MHz\t\t: 2445.4\nflags\t\t: sse2 avx\nvmx flags\t: ept\n"
    )
    assert Host.here(["cc", "-g", flag]).instructions == ["avx", "sse2"]


@pytest.mark.parametrize(
    "flag", ["-march=haswell", "-mtune=native", "-I/opt/native", "-ffast-math"]
)
def test_under_other_flags_it_does_not(flag):
    assert Host.here(["cc", flag]).instructions == []


def test_an_arm_processor_is_told_by_its_features(cpuinfo):
    cpuinfo.write_text("processor\t: 0\nBogoMIPS\t: 50.00\nFeatures\t: fp asimd sve\n")
    assert Host.here(["-mcpu=native"]).instructions == ["asimd", "fp", "sve"]


def test_without_a_list_of_instructions_hosts_are_told_by_name(cpuinfo, monkeypatch):
    first = Host.here(["-march=native"])
    assert not Host.here(["-march=native"]).lacks(first)
    monkeypatch.setattr(platform, "node", lambda: "another-host")
    assert Host.here(["-march=native"]).lacks(first) == "for another processor"


def test_another_c_library_will_not_do():
    assert Host("musl", [3], []).lacks(Host("glibc", [2, 28], [])).startswith("for glibc 2.28")
