"""The default number of workers, on copies of what Linux shows a process of its control groups."""

import pytest

from reknit.support import cores

V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw,nsdelegate"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100000}


CASES = {
    "no quota": ("0::/", V2, "/", {"cpu.max": "max 100000"}, 8),
    "a part of a core counts": ("0::/", V2, "/", {"cpu.max": "150000 100000"}, 2),
    "more than the machine has": ("0::/", V2, "/", {"cpu.max": "900000 1000"}, 8),
    "a service's own group": ("0::/a/b", V2, "/", {"a/b/cpu.max": "3 1", "c/cpu.max": "1 1"}, 3),
    "a tighter group around it": ("0::/a/b/c", V2, "/", {"a/cpu.max": "2 1", "a/b/cpu.max": "5 1"}, 2),
    "a group out of sight": ("0::/../a", V2, "/", {"cpu.max": "4 1"}, 4),
    "version 1": ("3:cpuset:/x\n2:cpu,cpuacct:/a/b\n0::/", V1, "/", v1("a", 300000) | v1("a/b", -1), 3),
    "version 1 without a quota": ("2:cpu,cpuacct:/", V1, "/", v1(".", -1), 8),
    "version 1 in Docker": ("2:cpu,cpuacct:/docker/1f", V1, "/docker/1f", v1(".", 50000), 1),
    "another controller": ("2:cpu:/", "cgroup cgroup rw,cpuset", "/", v1(".", 50000), 8),
    "nonsense": ("?", V2, "/", {}, 8),
}


@pytest.fixture(autouse=True)
def _eight_cores(tmp_path, monkeypatch):
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cores, "_PROCESS", tmp_path)


@pytest.mark.parametrize(("groups", "system", "root", "files", "expected"), CASES.values(), ids=CASES)
def test_the_least_quota_counts(tmp_path, groups, system, root, files, expected):
    place = tmp_path / "control groups"
    for name, content in files.items():
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (place / name).write_text(f"{content}\n")
    escaped = place.as_posix().replace(" ", r"\040")
    mounts = ["23 1 8:1 / / rw - ext4 /dev/sda1 rw", f"33 23 0:30 {root} {escaped} rw shared:9 - {system}"]
    (tmp_path / "mountinfo").write_text("\n".join(mounts) + "\n")
    (tmp_path / "cgroup").write_text(groups + "\n")
    assert cores.usable_cores() == expected


def test_a_system_without_control_groups_has_all_its_cores():
    assert cores.usable_cores() == 8
