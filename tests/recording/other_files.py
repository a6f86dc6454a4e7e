"""Small recordings in each format but EDF. Each writer gives its main file, and the file with the samples.

All hold SAMPLES in microvolts and a note at stored sample 300. With `pause`, the second half comes 3 s late.
"""

import struct

import mne
import numpy as np
from scipy.io import savemat

NAMES = ["LA1", "LA2", "EKG"]
RATE = 200
STORED = np.random.default_rng(0).integers(-900, 900, (3, 400))
STEP = 3200 / 32768
SAMPLES = STORED * STEP


def brainvision(folder, pause=False, name="é 1", order="MULTIPLEXED", more=""):
    common = f"[Common Infos]\nCodepage=UTF-8\nDataFile={name}.eeg\n"
    (folder / f"{name}.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile={name}.vmrk\n"
        f"DataFormat=BINARY\nDataOrientation={order}\nNumberOfChannels=3\nSamplingInterval=5000\n"
        f"[Binary Infos]\nBinaryFormat=INT_16\n{more}[Channel Infos]\n"
        + "".join(f"Ch{n}={label},,{STEP},µV\n" for n, label in enumerate(NAMES, 1)),
        "utf-8",
    )
    (folder / f"{name}.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0,20200101235959000000\nMk2=Comment,Crise é,301,0,0\n"
        + "Mk3=New Segment,,201,1,0,20200102000003000000\n"
        * pause,
        "utf-8",
    )
    (STORED.T if order == "MULTIPLEXED" else STORED).astype("<i2").tofile(folder / f"{name}.eeg")
    return folder / f"{name}.vhdr", folder / f"{name}.eeg"


def persyst(folder, pause=False):
    (folder / "é 1.lay").write_text(
        f"[FileInfo]\nFile=D:\\eeg\\é 1.dat\nFileType=Interleaved\nSamplingRate={RATE}\nHeaderLength=0\n"
        f"Calibration={STEP}\nWaveformCount=3\nDataType=0\n[Patient]\nBirthDate=13/13/1961\n[ChannelMap]\n"
        + "".join(f"{label}-Ref={n}\n" for n, label in enumerate(NAMES, 1))
        + f"[SampleTimes]\n0=500.5\n200={501.5 + 3 * pause}\n[Comments]\n1.5,0,0,100,Crise é\n",
        "cp1252",
    )
    STORED.T.astype("<i2").tofile(folder / "é 1.dat")
    return folder / "é 1.lay", folder / "é 1.dat"


def fif(folder, pause=False, suffix=".fif", samples=SAMPLES):
    info = mne.create_info(NAMES, RATE, ["seeg", "seeg", "ecg"])
    values = np.insert(samples, [200] * 600 * pause, 0, axis=1) * 1e-6
    raw = mne.io.RawArray(values, info, first_samp=1000, verbose="error")
    raw.set_annotations(mne.Annotations([1.5 + 3 * pause], [0], ["Crise é"]))
    if pause:
        raw.annotations.append(raw.first_time + 1, 3, "BAD_ACQ_SKIP")
    raw.save(folder / f"é 1{suffix}", verbose="error")
    return (folder / f"é 1{suffix}",) * 2


def fif_gz(folder):
    return fif(folder, suffix=".fif.gz")


def eeglab(folder, inside=False, note="Crise é"):
    fields = {
        "nbchan": 3.0,
        "pnts": 400.0,
        "trials": 1.0,
        "srate": float(RATE),
        "xmin": 0.0,
        "data": SAMPLES.astype("f4") if inside else "é 1.fdt",
        "chanlocs": np.rec.fromarrays([NAMES], names=["labels"]),
        "event": np.rec.fromarrays([[note], [301.0], [0.0]], names=["type", "latency", "duration"]),
    }
    savemat(folder / "é 1.set", fields, appendmat=False)
    if not inside:
        SAMPLES.T.astype("<f4").tofile(folder / "é 1.fdt")
    return folder / "é 1.set", folder / ("é 1.set" if inside else "é 1.fdt")


def eeglab_in_one_file(folder):
    return eeglab(folder, inside=True)


def _placed(size, parts):
    content = bytearray(size)
    for place, part in parts.items():
        content[place : place + len(part)] = part
    return bytes(content)


def nihon_kohden(folder, pause=False):
    version = b"EEG-1100A V01.00"
    blocks = []
    for half, second in zip(np.hsplit(STORED, 2), (10, 11 + 3 * pause), strict=True):
        head = {0x14: bytes.fromhex(f"2001011200{second}"), 0x1A: struct.pack("<HI", RATE, 10), 0x26: b"\3"}
        values = np.vstack([half, np.zeros(200)]).T + 0x8000
        blocks.append(_placed(0x45, head | {0x31: b"\1", 0x3B: b"\2"}) + values.astype("<u2").tobytes())
    control = {
        0x91: struct.pack("<BI", 1, 0x400),
        0x411: struct.pack("<BI16xI", 2, 0x17FE, 0x17FE + len(blocks[0])),
    }
    path = folder / "é 1.EEG"
    path.write_bytes(_placed(0x17FE, {0: version, 0x81: version} | control) + b"\1" + b"".join(blocks)[1:])
    path.with_suffix(".21E").write_text(
        "[ELECTRODE]\n" + "".join(f"{n:04}={x}\n" for n, x in enumerate(NAMES))
    )
    log = {0: version, 0x91: struct.pack("<BI", 1, 0x400), 0x92 + 22 * 20: struct.pack("<I", 0x500)}
    for place in (0x400, 0x500):
        log |= {place + 1: version, place + 0x12: b"\1"}
    log |= {0x414: "Crise é".encode(), 0x414 + 20: b"000001", 0x514 + 24: b"500000"}
    path.with_suffix(".LOG").write_bytes(_placed(0x600, log))
    return path, path


def micromed(folder, pause=False):
    zones = ["ORDER", "LABCOD", "NOTE", "FLAGS", "TRONCA", "IMPED_B", "IMPED_E", "MONTAGE", "COMPRESS"]
    zones += ["AVERAGE", "HISTORY", "DVIDEO", "EVENT A", "EVENT B", "TRIGGER"]
    at = {zone: 512 * n for n, zone in enumerate(zones, 1)}
    parts = {
        128: bytes([1, 1, 120, 0, 0, 0]),
        138: struct.pack("<IHHHH", 8192, 3, 6, RATE, 2),
        175: b"\4" + b"".join(struct.pack("<8sII", z.ljust(8).encode(), at[z], 512) for z in zones),
        at["ORDER"]: struct.pack("<3H", 0, 1, 2),
        at["NOTE"]: struct.pack("<I", 300) + "Crise é".encode("cp1252"),
        at["TRONCA"]: struct.pack("<4I", 1000, 0, 1800, 200) * pause,
    }
    for n, name in enumerate(NAMES):
        ranges = (0, 65535, 32768, -3200, 3200)
        parts[at["LABCOD"] + 128 * n + 2] = struct.pack("<6s6s5ih8xH", name.encode(), b"G2", *ranges, 0, 1)
    path = folder / "é 1.TRC"
    path.write_bytes(_placed(8192, parts) + (STORED.T + 32768).astype("<u2").tobytes())
    return path, path
