package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
import dev.granary.internal.text.TextFile;
import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The formats that are read. A file's first bytes tell them apart, and then its name does. */
enum FileFormat {
  CSV("csv"),
  TSV("tsv", "tab"),
  JSON("json"),
  JSON_LINES("jsonl", "ndjson"),
  WORKBOOK("xlsx", "xlsm"),
  SQLITE("sqlite", "sqlite3", "db");

  private static final Pattern JSON_START =
      Pattern.compile("(?:\\s|//.*+)*+(?:\\[\\s*+(?:[]\\[{\"]|//|$)|\\{\\s*+(?:[}\"]|//|$))");

  /** The start of a file that cannot be read, and what such a file is. */
  private static final Map<String, String> FOREIGN =
      Map.of(
          "\u00d0\u00cf\u0011\u00e0",
          "is an xls workbook, or one with a password. Save it as xlsx without one, or as CSV.",
          "\u00fd7zXZ",
          "is compressed with xz. Unpack it first.",
          "(\u00b5/\u00fd",
          "is compressed with zstd. Unpack it first.",
          "BZh91AY",
          "is compressed with bzip2. Unpack it first.",
          "\u001f\u008b",
          "is compressed twice. Unpack it first.",
          "PAR1\u0015",
          "is a Parquet file. Save its data as CSV.",
          "%PDF-",
          "is a PDF document. Save its data as CSV.");

  @SuppressWarnings("ImmutableEnumChecker")
  private final List<String> extensions;

  FileFormat(String... extensions) {
    this.extensions = List.of(extensions);
  }

  static Optional<FileFormat> named(String fileName) {
    String name = unpackedName(fileName).toLowerCase(Locale.ROOT);
    return Stream.of(values())
        .filter(format -> format.extensions.stream().anyMatch(end -> name.endsWith("." + end)))
        .findFirst();
  }

  /** A file's name without its extensions. */
  static String stem(String fileName) {
    return unpackedName(fileName).replaceFirst("(?<=.)\\.[^.]*$", "");
  }

  private static String unpackedName(String fileName) {
    return fileName.replaceFirst("(?i)(?<=.)\\.gz$", "");
  }

  static FileFormat of(TextFile file, String fileName) throws IOException {
    String start = file.signature();
    if (start.equals(SqliteFile.SIGNATURE)) {
      return SQLITE;
    }
    if (start.startsWith("PK\u0003\u0004")) {
      return WORKBOOK;
    }
    FOREIGN.forEach(
        (signature, advice) -> {
          if (start.startsWith(signature)) {
            throw new BadInputException(file.origin() + " " + advice);
          }
        });
    FileFormat named = named(fileName).orElse(null);
    if (named == SQLITE || named == WORKBOOK) {
      throw new BadInputException(
          file.origin() + (named == SQLITE ? " is not a SQLite database." : " is not a workbook."));
    }
    return named == null ? ofText(file) : named;
  }

  private static FileFormat ofText(TextFile file) throws IOException {
    char[] start = new char[4096];
    try (Reader text = file.open()) {
      String first = new String(start, 0, Math.max(0, text.read(start)));
      return JSON_START.matcher(first).lookingAt() ? JSON_LINES : CSV;
    }
  }
}
