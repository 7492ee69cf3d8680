"""`convert` loses nothing on bad input, awkward names, interruptions and full disks."""

import errno
import os
import shutil
import signal
import socket
import struct
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import reference as ref
from clips import ffmpeg, write_clip
from reference import read_image, tree, write_image

from nlog_ocio import transforms

IS_WINDOWS = os.name == "nt"
needs_colons = pytest.mark.skipif(IS_WINDOWS, reason="Windows forbids a colon in a file name")
needs_signals = pytest.mark.skipif(IS_WINDOWS, reason="Windows cannot send POSIX signals")
needs_size_limit = pytest.mark.skipif(IS_WINDOWS, reason="Windows has no limit on a file's size")
NOISE = np.random.default_rng(23).integers(200, 600, (6, 64, 64, 3))


@pytest.fixture(scope="module")
def encoded_once(tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "a.mov"
    return write_clip(path, NOISE, more=("-movflags", "faststart"))


@pytest.fixture
def clip(encoded_once, cli):
    """a.mov in the current folder, with six frames of 64 by 64 pixels."""
    return Path(shutil.copy(encoded_once, "a.mov"))


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        (["--out", "a.mov", "--force"], "never overwritten"),
        (["--out", "./{name}.mov", "--force"], "never overwritten"),
        (["--out", "b.exr"], "b.####.exr"),
        (["--out", "b.gif"], ".exr"),
        (["--out", "b.mp4", "--to", "ACEScg"], "Write an .exr"),
        (["--out", "##.png", "--to", "ACEScg"], "Write an .exr"),
        (["--out", "b.mp4", "--codec", "prores"], ".mov"),
        (["--out", "b.mp4", "--codec", "vp9"], "h264"),
        (["--out", "b.mov", "--codec", "dnxhr"], "64 by 64"),
        (["--out", "##.exr", "--codec", "h264"], "--codec"),
        (["--out", "##.exr", "--frames", "3-2"], "1 to 6"),
        (["--out", "##.exr", "--frames", "a"], "--frames"),
        (["--out", "##.exr", "--width", "0"], "--width"),
        (["--out", "##.exr", "--width", "10000"], "80 megapixels"),
        (["--out", "##.exr", "--exposure", "0,5"], "0.5"),
        (["--out", "a.mov/##.exr"], "a.mov"),
    ],
)
def test_refusals_write_nothing(cli, clip, options, saying):
    before = tree(".")
    cli.refuses("convert", clip, *options, saying=saying)
    assert tree(".") == before


def test_two_inputs_are_never_written_to_one_output(cli, clip):
    Path("other").mkdir()
    shutil.copy(clip, "other/A.MOV")
    before = tree(".")
    for out in ("b.mp4", "{name}.mp4", "{name}.##.exr"):
        cli.refuses(
            "convert", clip, "other", "--out", out, "--force", saying="would be written here"
        )
    assert tree(".") == before


@pytest.mark.parametrize("name", ["b.mp4", "b.mov", "b.exr", "b.png", "b.jpg", "b.tif"])
def test_only_our_own_files_are_overwritten(cli, clip, name):
    command = ("convert", clip, "--out", name, "--frames", 1)
    Path(name).write_text("a day's work", encoding="utf-8")
    cli.refuses(*command, saying="--force")
    cli(*command, "--force")
    cli(*command)


def test_bad_clips_on_a_card_do_not_stop_the_good_ones(cli, clip):
    card = Path("card/DCIM/100NZ8")
    card.mkdir(parents=True)
    whole = clip.read_bytes()
    contents = {
        "1.MOV": b"junk" * 99,
        "2.NEV": whole,
        "3.R3D": whole,
        "4.MOV": whole[:-9000],
        "5.MOV": whole,
        "._5.MOV": b"x",
        "6.JPG": b"x",
    }
    for name, data in contents.items():
        (card / name).write_bytes(data)
    causes = {"1.MOV": "not a clip", "2.NEV": "N-RAW", "3.R3D": "R3D", "4.MOV": ""}

    for _ in range(2):  # The second run must not treat the first run's movie as footage.
        lines = cli("convert", "card", "--out", "card/out/{name}.mp4", status=2).err.splitlines()
        assert list(tree("card/out")) == ["5.mp4"]
        for line, (name, cause) in zip(lines, causes.items(), strict=True):
            assert name in line
            assert cause in line
    report = cli("inspect", "card", "--json", status=2).json
    assert report[-1]["path"].endswith("5.MOV")


@pytest.mark.parametrize("name", ["50%d é.mov", "##.mov", "%04d.tif"])
def test_a_file_name_is_never_read_as_a_pattern(cli, clip, name):
    if name.endswith(".tif"):
        write_image("a.tif", NOISE[0] / 1023)
    Path("a" + Path(name).suffix).rename(name)
    cli("convert", name, "--out", "o%d/{name}.###.exr", "--frames", 1)
    assert list(tree("o%d")) == [Path(name).stem + ".001.exr"]
    cli("convert", name, "--out", "{name}.mp4")
    assert Path(f"{Path(name).stem}.mp4").stat().st_size > 500


@needs_colons
@pytest.mark.parametrize("name", ["pipe:0.mov", "concat:a.mov"])
def test_a_file_name_is_never_read_as_an_ffmpeg_protocol(cli, clip, name):
    clip.rename(name)
    cli("convert", name, "--out", "o:%d/{name}.###.exr", "--frames", 1)
    assert list(tree("o:%d")) == [Path(name).stem + ".001.exr"]
    cli("convert", name, "--out", "pipe:1{name}.mp4")
    assert Path(f"pipe:1{Path(name).stem}.mp4").stat().st_size > 500


def test_no_input_reaches_a_server_or_another_file(cli, clip):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.mov"
        playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n"
        for name in ("list.mov", "list.m3u8", "list.png"):
            Path(name).write_text(playlist, encoding="utf-8")
        Path("joined.mov").write_text("ffconcat version 1.0\nfile a.mov\n", encoding="utf-8")
        for name in (url, "list.mov", "list.m3u8", "list.png", "joined.mov"):
            cli.refuses("inspect", name, saying=Path(name).name)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_oversize_pictures_are_refused_from_their_headers(cli, clip):
    huge = ref.oiio.ImageBuf(np.zeros((4, 4, 3), np.float32))
    huge.set_full(0, 9000, 0, 9000, 0, 1)
    huge.write("huge.exr")
    ffmpeg("-i", clip, "-frames:v", 1, "-c:v", "prores_ks", "small.mov")
    true_size = struct.pack(">HH", 64, 64)
    huge_size = struct.pack(">HH", 20_000, 20_000)
    Path("huge.mov").write_bytes(Path("small.mov").read_bytes().replace(true_size, huge_size))
    for name in ("huge.exr", "huge.mov"):
        cli.refuses("convert", name, "--out", "b.png", saying=[name, "80 megapixels"])


def test_without_pyav_stills_work_and_a_clip_gets_install_advice(cli, clip, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    cli("convert", write_image("a.tif", NOISE[0] / 1023), "--out", "b.png")
    cli.refuses("inspect", clip, saying=["a.mov", "pip install"])
    cli.refuses("convert", "a.tif", "--out", "b.mp4", saying="pip install")


def start_convert(*arguments, **popen_options):
    """Start `convert` in a process of its own."""
    command = [sys.executable, "-m", "nlog_ocio", "convert", *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **popen_options)


@pytest.mark.parametrize(
    ("out", "signal_name"),
    [
        pytest.param("b.mov", "SIGINT", marks=needs_signals),
        pytest.param("b.mov", "SIGTERM", marks=needs_signals),
        pytest.param("####.exr", "SIGINT", marks=needs_signals),
        ("b.mp4", "SIGKILL"),
    ],
)
def test_an_interruption_leaves_no_half_written_file(cli, clip, out, signal_name):
    ffmpeg("-stream_loop", 2000, "-i", clip, "-c", "copy", "long.mov")
    Path("out").mkdir()
    # A shell's background job ignores SIGINT, and the child would inherit that from the test run.
    restore_sigint = None
    if signal_name == "SIGINT":
        restore_sigint = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with start_convert("long.mov", "--out", f"out/{out}", preexec_fn=restore_sigint) as child:
        while not any(Path("out").iterdir()) and child.poll() is None:
            time.sleep(0.01)
        time.sleep(0.1)
        if signal_name == "SIGKILL":
            child.kill()  # This works on Windows too.
        else:
            child.send_signal(getattr(signal, signal_name))
        assert child.wait() != 0
        assert child.stderr.read() == ""
    for path in Path("out").iterdir():
        if path.name.startswith("."):
            assert signal_name == "SIGKILL"
        else:
            assert path.suffix == ".exr"
            assert read_image(path).shape == (64, 64, 3)


@needs_signals
def test_an_interruption_does_not_lose_track_of_a_thread_at_work(monkeypatch):
    """Otherwise Python would exit while the thread is inside OCIO, and OCIO would abort."""
    main = threading.current_thread()
    workers = []
    may_finish = threading.Event()

    def apply(part):
        if threading.current_thread() is not main:
            workers.append(threading.current_thread())
            time.sleep(0.1)
            signal.pthread_kill(main.ident, signal.SIGUSR1)
            may_finish.wait(30)

    monkeypatch.setattr(transforms, "usable_cores", lambda: 2)
    monkeypatch.setattr(transforms, "cpu_processor", lambda *_: SimpleNamespace(applyRGB=apply))
    previous_handler = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            transforms.as_function(None)(np.zeros((30_000, 3)))
        assert workers[0].is_alive()
    finally:
        may_finish.set()
        signal.signal(signal.SIGUSR1, previous_handler)


@needs_size_limit
@pytest.mark.parametrize("out", ["b.mov", "b.mp4", "b.exr", "b.png", "b.tif", "b.jpg"])
def test_a_disk_that_fills_at_the_last_moment(cli, clip, out):
    import resource

    arguments = (clip, "--frames", 1, "--out", out)
    cli("convert", *arguments)
    limit = Path(out).stat().st_size - 20
    Path(out).unlink()

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    with start_convert(*arguments, preexec_fn=limit_file_size) as child:
        (line,) = child.stderr.read().splitlines()
        assert child.wait() == 2
        assert out in line
    assert list(tree(".")) == ["a.mov"]


@pytest.mark.parametrize("name", ["b.mov", "b.exr"])
def test_a_finished_output_is_kept_if_a_player_has_the_old_one_open(cli, clip, monkeypatch, name):
    command = ("convert", clip, "--frames", 1, "--out", name)
    cli(*command)
    old_content = Path(name).read_bytes()
    real_replace = os.replace

    def replace_unless_open(source, target):
        if Path(target).name == name:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real_replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_open)
    kept_name = name.replace("b.", "b.new.")
    cli.refuses(*command, "--exposure", 1, saying=[name, kept_name])
    assert sorted(tree(".")) == sorted(["a.mov", name, kept_name])
    assert Path(name).read_bytes() == old_content
    assert cli("inspect", kept_name, "--json").json["frames"] == 1


def test_metadata_in_a_legacy_code_page(cli, clip):
    ffmpeg("-i", clip, "-c", "copy", "-metadata", "comment=ForXt", "b.mp4")
    movie = Path("b.mp4")
    movie.write_bytes(movie.read_bytes().replace(b"ForXt", "Forêt".encode("latin-1")))
    assert cli("inspect", "b.mp4", "--json").json["frames"] == 6
