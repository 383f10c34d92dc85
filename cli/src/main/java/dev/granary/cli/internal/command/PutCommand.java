package dev.granary.cli.internal.command;

import static dev.granary.internal.Names.quote;

import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.infer.Conversion;
import dev.granary.files.internal.read.JsonRecords;
import dev.granary.files.internal.read.Records;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code granary put}. */
@Command(
    name = "put",
    description = "Add one row, or replace the row with its key. Prints the key.")
public final class PutCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(index = "0", paramLabel = "TABLE", description = "The table.")
  private String name;

  @Parameters(
      index = "1",
      paramLabel = "JSON",
      description = "The row as an object. Columns that it leaves out are null.")
  private String json;

  public PutCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    try (Storage storage = invocation.open()) {
      Table table = storage.store().describe(name);
      Key key = storage.store().put(name, row(table));
      invocation.results().one(Row.Shape.of(table.keyColumns()).row(key.values().toArray()));
    }
  }

  private Row row(Table table) {
    try (Records records = JsonRecords.of(json, "The row")) {
      if (records.next()) {
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        for (String column : records.columns()) {
          values.put(column, value(table.column(column), records.cell(values.size())));
        }
        if (!records.next()) {
          return Row.from(values);
        }
      }
    }
    throw new BadInputException(
        "Give one JSON object, such as {\"id\": 1}. For many rows, use import.");
  }

  private static @Nullable Object value(Column column, @Nullable Cell cell) {
    try {
      return Conversion.toValue(cell, column.type());
    } catch (GranaryException wrong) {
      throw new BadInputException(
          "Column " + quote(column.name()) + ": " + Conversion.refusal(cell, wrong), wrong);
    }
  }
}
