"""Long recordings, made quickly."""


def repeat_edf(source, target, times):
    """The source's records over and over, as plain EDF, whose time stamps are not read."""
    content = source.read_bytes()
    signals, records = int(content[252:256]), int(content[236:244])
    header, body = bytearray(content[: 256 * (signals + 1)]), content[256 * (signals + 1) :]
    header[192:244] = b" " * 44 + f"{records * times:<8}".encode()
    with target.open("wb") as file:
        file.write(header)
        for _ in range(times):
            file.write(body)
    return target
