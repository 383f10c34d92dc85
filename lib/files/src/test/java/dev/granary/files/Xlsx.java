package dev.granary.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes small workbooks, from the XML of their rows. */
final class Xlsx {
  private static final String MAIN =
      " xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
  private static final String LINKS =
      "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

  private final Map<String, String> parts = new LinkedHashMap<>();
  private final StringBuilder sheets = new StringBuilder();
  private final StringBuilder links = new StringBuilder();
  private String properties = "";

  /** A row of cells that hold their text themselves. */
  static String texts(String... texts) {
    StringBuilder row = new StringBuilder("<row>");
    for (String text : texts) {
      row.append("<c t='inlineStr'><is><t>").append(text).append("</t></is></c>");
    }
    return row + "</row>";
  }

  Xlsx sheet(String name, String state, String rows) {
    String id = link("worksheet", "worksheet", "<sheetData>" + rows + "</sheetData>");
    sheets.append("<sheet name='%s' state='%s' r:id='%s'/>".formatted(name, state, id));
    return this;
  }

  Xlsx sheet(String rows) {
    return sheet("Sheet1", "visible", rows);
  }

  Xlsx strings(String items) {
    link("sharedStrings", "sst", items);
    return this;
  }

  /** Style 1 gets a format: the number of a built-in one, or a code. */
  Xlsx format(String format) {
    boolean builtIn = format.matches("[1-9]\\d*");
    link(
        "styles",
        "styleSheet",
        "<numFmts><numFmt numFmtId='164' formatCode='%s'/></numFmts>".formatted(format)
            + "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs>"
            + "<cellXfs><xf/><xf numFmtId='%s'/></cellXfs>".formatted(builtIn ? format : "164"));
    return this;
  }

  Xlsx from1904() {
    properties = "<workbookPr date1904='1'/>";
    return this;
  }

  Xlsx uncalculated() {
    properties = "<calcPr fullCalcOnLoad='1'/>";
    return this;
  }

  private String link(String type, String root, String content) {
    String id = "part" + parts.size();
    parts.put("xl/" + id + ".xml", "<" + root + MAIN + ">" + content + "</" + root + ">");
    links.append(
        "<Relationship Id='%1$s' Type='%2$s/%3$s' Target='%1$s.xml'/>".formatted(id, LINKS, type));
    return id;
  }

  byte[] bytes() {
    Map<String, String> all = new LinkedHashMap<>(parts);
    all.put(
        "xl/workbook.xml",
        "<workbook%s xmlns:r='%s'>%s<sheets>%s</sheets></workbook>"
            .formatted(MAIN, LINKS, properties, sheets));
    all.put("xl/_rels/workbook.xml.rels", "<Relationships>" + links + "</Relationships>");
    return zip(all);
  }

  static byte[] zip(Map<String, String> entries) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (String name : List.copyOf(entries.keySet())) {
        ZipEntry entry = new ZipEntry(name);
        entry.setTime(0);
        zip.putNextEntry(entry);
        zip.write(entries.get(name).getBytes(UTF_8));
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return bytes.toByteArray();
  }
}
