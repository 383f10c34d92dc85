package dev.granary.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.granary.error.GranaryException;
import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ImportInput;
import dev.granary.files.internal.read.ReadOptions;
import dev.granary.schema.Column;
import dev.granary.value.Row;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.zip.GZIPOutputStream;

/** What an import makes of a file's one table, without a store. A generated key is left out. */
record Loaded(String table, List<Column> columns, List<Row> rows, String notes) {
  static Loaded of(String name, byte[] content, ImportOptions options) {
    List<String> notes = new ArrayList<>();
    ImportInput file = new ImportInput.Streamed(new ByteArrayInputStream(content), name, name);
    try (Import prepared = Import.prepare(file, options, notes::add)) {
      return prepared.asNewTable(
          (table, rows, highestKey) ->
              new Loaded(
                  table.name(),
                  table.columns().stream().filter(column -> !column.isGenerated()).toList(),
                  rows.toList(),
                  String.join("\n", notes)));
    }
  }

  static Loaded of(String name, byte[] content) {
    return of(name, content, ImportOptions.DEFAULTS);
  }

  static Loaded of(String name, String text) {
    return of(name, text.getBytes(UTF_8));
  }

  static Loaded csv(String text, ReadOptions options) {
    return of("t.csv", text.getBytes(UTF_8), reading(options));
  }

  static Loaded csv(String text, TypeOptions options) {
    return of(
        "t.csv",
        text.getBytes(UTF_8),
        ImportOptions.DEFAULTS.withReading(ReadOptions.DEFAULTS, options));
  }

  static ImportOptions reading(ReadOptions options) {
    return ImportOptions.DEFAULTS.withReading(options, TypeOptions.DEFAULTS);
  }

  /** The message of an import that must fail. */
  static String refusal(Runnable load) {
    return catchThrowableOfType(GranaryException.class, load::run).getMessage();
  }

  static byte[] gzip(byte[] content) {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(content);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
    return packed.toByteArray();
  }

  List<String> names() {
    return columns.stream().map(Column::name).toList();
  }

  /** The last column's type and values, such as "long: 1 | null". */
  String last() {
    Column column = columns.get(columns.size() - 1);
    return column.type()
        + ": "
        + rows.stream()
            .map(row -> row.get(column.name()))
            .map(value -> value == null ? null : column.type().format(value))
            .map(Objects::toString)
            .collect(joining(" | "));
  }
}
