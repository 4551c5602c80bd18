"""Writers of the file formats that the readers of tables and histories take."""

import numpy as np
import openpyxl


def text_file(folder, content, name="file.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def rpc_bytes(channels, *, dtype="<i2", frame=4, group=8, scale=0.5, **changes):
    """An RPC III file of one row of stored values for each channel."""
    count, length = np.shape(channels)
    header = {
        "FORMAT": "BINARY_IEEE_BIG_END" if dtype[0] == ">" else "BINARY_IEEE_LITTLE_END",
        "NUM_HEADER_BLOCKS": 8,
        "NUM_PARAMS": 0,
        "FILE_TYPE": "TIME_HISTORY",
        "DATA_TYPE": "SHORT_INTEGER" if dtype[1] == "i" else "FLOATING_POINT",
        "DELTA_T": 0.25,
        "CHANNELS": count,
        "PTS_PER_FRAME": frame,
        "PTS_PER_GROUP": group,
        "FRAMES": length // frame,
    }
    for n in range(1, count + 1):
        header |= {f"DESC.CHAN_{n}": f"gauge {n}", f"UNITS.CHAN_{n}": "kN"}
        header[f"SCALE.CHAN_{n}"] = scale * n
    header |= changes
    header["NUM_PARAMS"] = len(header)
    records = "".join(f"{key:\0<32}{value!s:\0<96}" for key, value in header.items())
    padded = np.pad(channels, ((0, 0), (0, -length % group))).astype(dtype)
    groups = padded.reshape(count, -1, group).transpose(1, 0, 2)
    return records.encode().ljust(8 * 512, b"\0") + groups.tobytes()
