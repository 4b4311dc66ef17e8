"""Builds workbooks part by part, so that a test can write what one program or another would."""

import io
import struct
import zipfile

TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(parts, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression, compresslevel=1) as file:
        for name, text in parts.items():
            file.writestr(name, text)
    return buffer.getvalue()


def links(*targets, types=TYPES):
    """From pairs of a type and a target. Their ids are r0, r1 and so on."""
    return "<Relationships>" + "".join(f'<Relationship Id="r{i}" Type="{types}/{kind}" Target="{target}"/>'
                                       for i, (kind, target) in enumerate(targets)) + "</Relationships>"


def xlsx_row(*values):
    """A text that starts with <c is a whole cell, and None is an empty one."""
    def cell(value):
        if not isinstance(value, str):
            return "<c/>" if value is None else f"<c><v>{value}</v></c>"
        return value if value.startswith("<c") else f'<c t="inlineStr"><is><t>{value}</t></is></c>'
    return "<row>" + "".join(map(cell, values)) + "</row>"


def worksheet(rows, merged=()):
    ranges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    return f"<worksheet><sheetData>{rows}</sheetData><mergeCells>{ranges}</mergeCells></worksheet>"


def xlsx_parts(*sheets, strings="", settings=""):
    """The sheets are named s0, s1 and so on. Style 1 is a date."""
    names = "".join(f'<sheet name="s{i}" r:id="r{i}"/>' for i in range(len(sheets)))
    return {
        "_rels/.rels": links(("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": f"<workbook>{settings}<sheets>{names}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": links(*(("worksheet", f"s{i}.xml") for i in range(len(sheets))),
                                            ("sharedStrings", "texts.xml"), ("styles", "looks.xml")),
        "xl/texts.xml": f"<sst>{strings}</sst>",
        "xl/looks.xml": '<styleSheet><cellXfs><xf/><xf numFmtId="14"/></cellXfs></styleSheet>',
        **{f"xl/s{i}.xml": sheet for i, sheet in enumerate(sheets)},
    }


def xlsx(rows, merged=(), **options):
    return zipped(xlsx_parts(worksheet(rows, merged), **options))


def ods_cell(value, repeats=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeats}"'
    if value is None:
        return start + "/>"
    if isinstance(value, str):
        return f'{start} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return f'{start} office:value-type="float" office:value="{value}"/>'


def ods_row(*values, repeats=1):
    """A text that starts with <table is a whole cell."""
    cells = "".join(value if str(value).startswith("<table") else ods_cell(value) for value in values)
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def ods_parts(*sheets):
    tables = "".join(f'<table:table table:name="s{i}">{rows}</table:table>' for i, rows in enumerate(sheets))
    return {"content.xml": f"<office:document-content><office:body><office:spreadsheet>{tables}"
                           "</office:spreadsheet></office:body></office:document-content>"}


def ods(*sheets):
    return zipped(ods_parts(*sheets))


def record(kind, layout="", *fields, tail=b""):
    body = struct.pack("<" + layout, *fields) + tail
    return struct.pack("<HH", kind, len(body)) + body


def substream(kind, records, version=0x600):
    return record(0x809, "HH", version, kind) + records + record(0x0A)


def xls_labels(row, *texts):
    return b"".join(record(0x204, "4HB", row, column, 0, len(text), 0, tail=text.encode("latin-1"))
                    for column, text in enumerate(texts))


def xls(cells, shared=b"", version=0x600):
    """The records of one sheet, without a compound file around them."""
    def head(offset):
        name = b"\x01\x00s" if version == 0x600 else b"\x01s"
        return substream(5, shared + record(0x85, "IH", offset, 0, tail=name), version)
    return head(len(head(0))) + substream(0x10, cells, version)


def compound_file(name, stream):
    """One stream of under 4096 bytes, which therefore lies in small sectors."""
    def table(*chains):
        numbers = []
        for length in chains:
            numbers += [*range(len(numbers) + 1, len(numbers) + length), -2]
        return struct.pack(f"<{len(numbers)}i", *numbers).ljust(512, b"\xff")

    def entry(title, kind, child, start, size):
        return struct.pack("<64sHBB3i36xiQ", title.encode("utf-16-le"), 2 * len(title) + 2, kind, 1, -1, -1, child,
                           start, size)

    sectors = -(-len(stream) // 512)
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack("<16x5H10x9i", 62, 3, 0xFFFE, 9, 6,
                                                               1, 1, 0, 4096, 2, 1, -2, 0, 0)
    directory = entry("Root Entry", 5, 1, 3, 512 * sectors) + entry(name, 2, -1, 0, len(stream))
    return (header.ljust(512, b"\xff") + table(1, 1, 1, sectors) + directory.ljust(512, b"\0") + table(8 * sectors)
            + stream.ljust(512 * sectors, b"\0"))
